/** Gradient-boosted trees for classes: one score a class under softmax, or a single log odds for two classes. */
import { type Dense, row, tabulate, zeros } from '../../../core/data/matrix.js';
import { callKernel } from '../../native/addon.js';
import { Random } from '../random.js';
import type { Bins } from './bins.js';
import { type Slopes, type Tree, TreeGrower, type TreeRules } from './trees.js';

export interface BoostingSettings extends TreeRules {
  /** gbdt draws the share `subsample` of the rows each round; goss keeps those with large gradients. */
  boosting_type: 'gbdt' | 'goss';
  subsample: number;
  colsample_bytree: number;
  class_weight: 'none' | 'balanced';
}

export interface Labelled {
  bins: Bins;
  /** Each sample's class, from 0. */
  y: Int32Array;
  classes: number;
}

/** All that one round hands to the next. */
export interface BoostingState {
  /** Outputs by samples, for the training samples and all the others. */
  scores: Dense;
  rounds: number;
  random: Uint32Array;
}

const GOSS = { top: 0.2, other: 0.1 };

/** Half a sample stands in for a class that the training rows lack. */
function classSizes({ y, classes }: Labelled, training: Uint32Array): Float64Array {
  const sizes = new Float64Array(classes);
  for (const i of training) sizes[y[i]]++;
  return sizes.map((size) => size || 0.5);
}

export function startBoosting(
  data: Labelled,
  training: Uint32Array,
  settings: BoostingSettings,
  random: Random,
): BoostingState {
  const sizes = classSizes(data, training);
  if (settings.class_weight === 'balanced') sizes.fill(training.length / data.classes);
  const starts = data.classes === 2 ? [sizes[1] / sizes[0]] : sizes.map((size) => size / training.length);
  const scores = zeros(starts.length, data.y.length);
  for (const [output, start] of starts.entries()) row(scores, output).fill(Math.log(start));
  return { scores, rounds: 0, random: random.state };
}

/** Advances `state` in place. */
export class Booster {
  /** Classes by samples, for the present scores. */
  readonly probabilities: Dense;
  private readonly slopes: Slopes;
  private readonly grower: TreeGrower;
  private readonly random: Random;
  /** Outputs by samples: 1 where the sample is of the output's class. */
  private readonly targets: Dense;
  /** One row, of each sample's weight. */
  private readonly weights: Dense;
  private readonly pools: { rows: Uint32Array; features: Uint32Array };

  constructor(
    private readonly data: Labelled,
    private readonly training: Uint32Array,
    private readonly settings: BoostingSettings,
    private readonly state: BoostingState,
  ) {
    const { rows, cols } = state.scores;
    this.probabilities = zeros(data.classes, cols);
    this.slopes = { gradients: zeros(rows, cols), hessians: zeros(rows, cols), scores: state.scores };
    this.grower = new TreeGrower(data.bins, settings);
    this.random = new Random(state.random);
    const classWeights = classSizes(data, training).map((size) =>
      settings.class_weight === 'balanced' ? training.length / (data.classes * size) : 1,
    );
    this.weights = tabulate(1, cols, (_, i) => classWeights[data.y[i]]);
    this.targets = tabulate(rows, cols, (output, i) => Number(data.y[i] === output + data.classes - rows));
    this.pools = { rows: training.slice(), features: new Uint32Array(data.bins.cuts.length) };
    this.followScores();
  }

  /** Adds a tree to each output, and to its list in `forests` if given. */
  round(forests?: Tree[][]): void {
    const { boosting_type, learning_rate, subsample, colsample_bytree } = this.settings;
    const { rows: pool, features } = this.pools;
    pool.set(this.training);
    const isOneSided = boosting_type === 'goss' && this.state.rounds >= Math.floor(1 / learning_rate);
    const rows = isOneSided ? this.sampleOneSided() : this.draw(pool, subsample * pool.length);
    for (let output = 0; output < this.state.scores.rows; output++) {
      for (let f = 0; f < features.length; f++) features[f] = f;
      this.grower.grow(this.slopes, output, rows, this.draw(features, colsample_bytree * features.length));
      forests?.[output].push(this.grower.lastTree());
    }
    this.state.rounds++;
    this.followScores();
  }

  /** Σ −log p(true class) */
  logLoss(rows: Uint32Array): number {
    const { cols, values } = this.probabilities;
    let total = 0;
    for (let at = 0; at < rows.length; at++)
      total -= Math.log(Math.max(values[this.data.y[rows[at]] * cols + rows[at]], 1e-15));
    return total;
  }

  private followScores(): void {
    const { scores, gradients, hessians } = this.slopes;
    callKernel('classSlopes', scores, this.targets, this.weights, this.probabilities, gradients, hessians);
  }

  /** A random part of `pool`, which is reordered. It draws those to drop, as they are usually fewer. */
  private draw(pool: Uint32Array, wanted: number): Uint32Array {
    const count = Math.max(1, Math.round(wanted));
    for (let size = pool.length; size > count; size--) pool[this.random.integer(size)] = pool[size - 1];
    return pool.subarray(0, count);
  }

  /** The rows with the largest |g·h|, and a few of the others, weighted up to stand for them all. */
  private sampleOneSided(): Uint32Array {
    const { training } = this;
    const { rows: outputs, cols: n, values: g } = this.slopes.gradients;
    const h = this.slopes.hessians.values;
    const sizes = new Float64Array(training.length);
    for (let output = 0; output < outputs; output++) {
      for (let at = 0; at < sizes.length; at++)
        sizes[at] += Math.abs(g[output * n + training[at]] * h[output * n + training[at]]);
    }
    const top = Math.max(1, Math.floor(GOSS.top * sizes.length));
    const bar = sizes.slice().sort()[sizes.length - top];
    const pool = this.pools.rows;
    let [kept, rest] = [0, pool.length];
    for (let at = 0; at < sizes.length; at++) pool[sizes[at] >= bar ? kept++ : --rest] = training[at];
    const others = this.draw(pool.subarray(kept), GOSS.other * pool.length);
    for (const i of others) {
      for (let at = i; at < g.length; at += n) {
        g[at] *= (1 - GOSS.top) / GOSS.other;
        h[at] *= (1 - GOSS.top) / GOSS.other;
      }
    }
    return pool.subarray(0, kept + others.length);
  }
}
