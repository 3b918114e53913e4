/** `nmf_recommender`: a global mean, row and column biases and W·Fᵀ, fitted to the known entries alone. */
import { type Dense, mapStored, type Sparse } from '../../../../core/data/matrix.js';
import { atLeast, multiplicativeUpdate, sum } from '../../../numerics/elementwise.js';
import { machineEpsilon } from '../../../numerics/model.js';
import { multiply } from '../../../numerics/products.js';
import { keptTranspose } from '../../../numerics/stripes.js';
import type { SolverOptions } from '../settings.js';
import { type Biases, FLOOR_EVERY, type Model, predictAt, type Schedule, type Solution } from './solution.js';

/** The problem as its rows see it, or its columns: W and `biases.rows` are the ones to update. */
interface Side extends Required<Model> {
  Y: Sparse;
  ridge: number;
  biasRidge: number;
  rate: number;
}

/** Lets a collapse go below zero, as the original's does. */
const UNBOUNDED = { flush: Number.NEGATIVE_INFINITY, floor: Number.NEGATIVE_INFINITY };

interface Options extends Schedule, SolverOptions {
  /** Follows the original into its collapse, which only a comparison with it wants. */
  mayCollapse?: boolean;
}

/** Y stores the known entries. The start is changed; with `fixedW` its biases are fixed too. */
export function solveRecommender(Y: Sparse, start: Model, options: Options): Solution {
  const { iterations, fixedW, mayCollapse = false } = options;
  const { W, F, biases = startBiases(Y, options) } = start;
  const rows: Side = { Y, W, F, biases, ridge: options.reg_pu, biasRidge: options.reg_bu, rate: options.lr_bu };
  const columns: Side = {
    Y: keptTranspose(Y),
    W: F,
    F: W,
    biases: { ...biases, rows: biases.columns, columns: biases.rows },
    ridge: options.reg_qi,
    biasRidge: options.reg_bi,
    rate: options.lr_bi,
  };
  const floor = (A: Dense): Dense => atLeast(machineEpsilon(Y), A, A);
  [W, F].forEach(floor);
  let isSteady = true;
  for (let t = 0; t < iterations; t++) {
    if (fixedW) descend(columns);
    else isSteady &&= updateTogether([rows, columns], mayCollapse);
    if (!isSteady) updateInTurn([rows, columns]);
    if ((t + 1) % FLOOR_EVERY === 0) [W, F].forEach(floor);
    options.progress((t + 1) / iterations);
  }
  return { W, F, biases, iterations };
}

function startBiases(Y: Sparse, { biased, calculate_global_mean, global_mean }: SolverOptions): Biases {
  const mean = calculate_global_mean ? sum(Y) / Y.values.length : global_mean;
  return { mean: biased ? mean : 0, rows: new Float64Array(Y.rows), columns: new Float64Array(Y.cols) };
}

/**
 * The original iteration, in which all four updates read the old values. It can swing ever wider until a denominator
 * turns negative, after which the factors collapse. At that point it changes nothing and returns false.
 */
function updateTogether(sides: readonly Side[], mayCollapse: boolean): boolean {
  const steps = sides.map((side) => {
    const Z = predictAt(side.Y, side);
    return { side, Z, numerator: multiply(side.Y, side.F), denominator: denominatorOf(side, Z) };
  });
  if (!mayCollapse && steps.some(({ denominator }) => denominator.values.some((value) => value < 0))) return false;
  for (const { side, Z, numerator, denominator } of steps) {
    multiplicativeUpdate(side.W, numerator, denominator, { l1: machineEpsilon(Z), ...UNBOUNDED });
    updateBiases(side, Z);
  }
  return true;
}

function updateInTurn(sides: readonly Side[]): void {
  for (const side of sides) {
    descend(side);
    updateBiases(side, predictAt(side.Y, side));
  }
}

/** A step for W that cannot raise the loss: negative biases are added to both the data and the prediction. */
function descend(side: Side): void {
  const { Y, W, F, biases } = side;
  const lift = (A: Sparse): Sparse =>
    mapStored(A, (x, i, j) => Math.max(x - Math.min(biases.mean + biases.rows[i] + biases.columns[j], 0), 0));
  const denominator = denominatorOf(side, lift(predictAt(Y, side)));
  multiplicativeUpdate(W, multiply(lift(Y), F), denominator, { l1: machineEpsilon(Y) });
}

/** Z·F, plus the ridge on W for each known entry of a row. */
function denominatorOf({ W, F, ridge }: Side, Z: Sparse): Dense {
  const denominator = multiply(Z, F);
  for (let i = 0; i < W.rows; i++) {
    const weight = ridge * (Z.indptr[i + 1] - Z.indptr[i]);
    for (let at = i * W.cols; at < (i + 1) * W.cols; at++) denominator.values[at] += weight * W.values[at];
  }
  return denominator;
}

/** A step beyond 1/count would overshoot the row's mean error, and one beyond 2/count diverge. */
function updateBiases({ Y, biases, rate, biasRidge }: Side, Z: Sparse): void {
  for (let i = 0; i < Y.rows; i++) {
    const count = Y.indptr[i + 1] - Y.indptr[i];
    let error = 0;
    for (let at = Y.indptr[i]; at < Y.indptr[i + 1]; at++) error += Y.values[at] - Z.values[at];
    biases.rows[i] += Math.min(rate, 1 / count) * (error - biasRidge * count * biases.rows[i]);
  }
}
