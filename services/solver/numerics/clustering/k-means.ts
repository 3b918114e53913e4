import { type Dense, mapStored, row, withPrecision, zeros } from '../../../core/data/matrix.js';
import { selectRows } from '../../../core/data/rearrange.js';
import type { Random } from '../random.js';
import { argmax, argmin } from '../statistics/order.js';
import { type Progress, squaredDistance } from './distances.js';
import { encodeLabels } from './labels.js';

export interface KMeansOptions {
  restarts?: number;
  maxIterations?: number;
  /** A run ends when an iteration lowers the inertia by no more than this share. */
  tolerance?: number;
  progress?: Progress;
}

export interface KMeansResult {
  /** Numbered in order of the clusters' first members. */
  labels: Int32Array;
  /** One row a cluster: fewer than k if there are fewer distinct points. */
  centres: Dense;
  /** The sum of squared distances from each point to its centre. */
  inertia: number;
}

/** Clusters the rows of `points`: the best of several runs of Lloyd's algorithm from greedy k-means++ starts. */
export function kMeans(points: Dense, k: number, random: Random, options: KMeansOptions = {}): KMeansResult {
  const { restarts = 10, maxIterations = 300, tolerance = 1e-6, progress } = options;
  const X = withPrecision(points, 'float64');
  let best: Assignment | undefined;
  for (let restart = 0; restart < restarts; restart++) {
    let fit = assign(X, seedCentres(X, k, random));
    for (let iteration = 0; iteration < maxIterations; iteration++) {
      const before = fit.inertia;
      fit = assign(X, moveCentres(X, fit), fit);
      progress?.(restart / restarts);
      if (before - fit.inertia <= tolerance * before) break;
    }
    if (!best || fit.inertia < best.inertia) best = fit;
  }
  if (!best) throw new RangeError('k-means needs at least one start');
  const { labels, names } = encodeLabels(best.labels);
  return { labels, centres: selectRows(best.centres, names), inertia: best.inertia };
}

interface Assignment extends KMeansResult {
  /** Each point's squared distance to its centre. */
  costs: Float64Array;
  /** A lower bound on each point's distance to any other centre. */
  clearances: Float64Array;
}

const total = (costs: Float64Array): number => costs.reduce((sum, cost) => sum + cost, 0);

/**
 * Gives each point its nearest centre. After a step that moved the centres little, most points are still nearer to
 * their own than any other can have come, and are not measured against the others (Hamerly 2010).
 */
function assign(X: Dense, centres: Dense, previous?: Assignment): Assignment {
  const labels = previous?.labels ?? new Int32Array(X.rows);
  const clearances = previous?.clearances ?? new Float64Array(X.rows);
  const costs = previous?.costs ?? new Float64Array(X.rows);
  const drift = previous ? longestMove(previous.centres, centres) : 0;
  for (let i = 0; i < X.rows; i++) {
    clearances[i] -= drift;
    costs[i] = squaredDistance(X, i, centres, labels[i]);
    if (Math.sqrt(costs[i]) < clearances[i]) continue;
    let runnerUp = Number.POSITIVE_INFINITY;
    for (let c = 0, own = labels[i]; c < centres.rows; c++) {
      if (c === own) continue;
      const cost = squaredDistance(X, i, centres, c);
      runnerUp = Math.min(runnerUp, Math.max(cost, costs[i]));
      if (cost >= costs[i]) continue;
      costs[i] = cost;
      labels[i] = c;
    }
    clearances[i] = Math.sqrt(runnerUp);
  }
  return { labels, centres, costs, clearances, inertia: total(costs) };
}

function longestMove(from: Dense, to: Dense): number {
  let longest = 0;
  for (let c = 0; c < from.rows; c++) longest = Math.max(longest, squaredDistance(from, c, to, c));
  return Math.sqrt(longest);
}

/** The mean of each cluster. An empty one starts again at the point that is served worst. */
function moveCentres(X: Dense, { labels, centres, costs }: Assignment): Dense {
  const sums = zeros(centres.rows, X.cols);
  const sizes = new Uint32Array(centres.rows);
  for (let i = 0; i < X.rows; i++) {
    sizes[labels[i]]++;
    for (let j = 0; j < X.cols; j++) sums.values[labels[i] * X.cols + j] += X.values[i * X.cols + j];
  }
  const empty = sizes.indexOf(0);
  if (empty >= 0) row(sums, empty).set(row(X, argmax(costs)));
  return mapStored(sums, (sum, c) => sum / Math.max(sizes[c], 1));
}

/** Each further centre is the best of a few points drawn in proportion to their squared distance from the others. */
function seedCentres(X: Dense, k: number, random: Random): Dense {
  const costsWith = (centre: number, costs: Float64Array): Float64Array =>
    costs.map((cost, i) => Math.min(cost, squaredDistance(X, i, X, centre)));
  const chosen = [random.integer(X.rows)];
  let costs = costsWith(chosen[0], new Float64Array(X.rows).fill(Number.POSITIVE_INFINITY));
  while (chosen.length < k && total(costs) > 0) {
    const candidates = Array.from({ length: 2 + Math.floor(Math.log(k)) }, () => drawWeighted(costs, random));
    const outcomes = candidates.map((candidate) => costsWith(candidate, costs));
    const winner = argmin(outcomes.map(total));
    chosen.push(candidates[winner]);
    costs = outcomes[winner];
  }
  return selectRows(X, chosen);
}

function drawWeighted(weights: Float64Array, random: Random): number {
  let rest = random.uniform() * total(weights);
  for (let i = 0; i < weights.length; i++) {
    rest -= weights[i];
    if (rest < 0) return i;
  }
  return argmax(weights);
}
