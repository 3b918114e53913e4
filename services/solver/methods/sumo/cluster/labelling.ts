/** From a factor, or from a matrix of affinities, to clusters. */
import { column, type Dense, type Matrix, mapStored, type Sparse, tabulate } from '../../../../core/data/matrix.js';
import { fromTriplets } from '../../../../core/data/rearrange.js';
import { argmaxLabels, kMeans, type Progress, squaredDistance } from '../../../numerics/clustering/index.js';
import { combine } from '../../../numerics/elementwise.js';
import { multiply } from '../../../numerics/products.js';
import type { Random } from '../../../numerics/random.js';
import { isConstant, lineTotals, standardize, topK } from '../../../numerics/statistics/index.js';
import { truncatedSvd } from '../../../numerics/svd.js';
import { EPSILON } from '../conventions.js';

const NEIGHBOURS = 10;

export function labelRows(H: Dense, method: 'max_value' | 'spectral', random: Random, progress: Progress): Int32Array {
  if (method === 'max_value') return largestZScores(H);
  const { vectors, scales } = spectralEmbedding(connectedNeighbours(H, progress), H.cols, random);
  const points = mapStored(vectors, (value, i) => value * scales[i]);
  return kMeans(points, H.cols, random, { restarts: 100, progress }).labels;
}

function largestZScores(H: Dense): Int32Array {
  const scores = Array.from({ length: H.cols }, (_, c) => {
    const values = column(H, c);
    return isConstant(values) ? values.fill(Number.NEGATIVE_INFINITY) : standardize(values);
  });
  return argmaxLabels(tabulate(H.rows, H.cols, (i, c) => scores[c][i]));
}

/** The k lowest eigenvectors of the Laplacian I − D^-½ W D^-½, and the diagonal of D^-½. */
export function spectralEmbedding(W: Matrix, k: number, random: Random): { vectors: Dense; scales: Float64Array } {
  const scales = lineTotals(W, 'rows').map((degree) => 1 / Math.sqrt(degree + EPSILON));
  const M = mapStored(W, (weight, i, j) => scales[i] * weight * scales[j]);
  // They are the leading singular vectors of (I + M)/2, whose eigenvalues lie in [0, 1]. A power widens the gaps.
  const step = (F: Dense): Dense => combine(0.5, F, 0.5, multiply(M, F));
  const times = (F: Dense): Dense => step(step(step(step(F))));
  const operator = { rows: W.rows, cols: W.rows, precision: 'float64', times, transposeTimes: times } as const;
  return { vectors: truncatedSvd(operator, k, { random, tolerance: 1e-7, iterations: 100 }).U, scales };
}

/** The symmetrized graph of the fewest nearest neighbours, from ten with the point itself, that is connected. */
function connectedNeighbours(points: Dense, progress: Progress): Sparse {
  const n = points.rows;
  const closeness = new Float64Array(n);
  for (let reach = 2 * NEIGHBOURS; ; reach *= 4) {
    const nearest = Array.from({ length: n }, (_, i) => {
      progress(0);
      for (let j = 0; j < n; j++) closeness[j] = i === j ? 1 : -squaredDistance(points, i, points, j);
      return topK(closeness, reach);
    });
    const needed = neighboursToConnect(nearest);
    if (needed === null) continue;
    const lists = nearest.map((list) => Array.from(list.subarray(1, Math.max(needed, NEIGHBOURS))));
    const [from, to] = [lists.flatMap((list, i) => list.map(() => i)), lists.flat()];
    return fromTriplets(n, n, {
      i: from.concat(to),
      j: to.concat(from),
      values: new Float64Array(2 * to.length).fill(0.5),
    });
  }
}

/** How many of each point's listed neighbours join all points; null if the lists are too short. */
function neighboursToConnect(nearest: Uint32Array[]): number | null {
  const parent = nearest.map((_, i) => i);
  const root = (point: number): number => {
    let node = point;
    while (parent[node] !== node) node = parent[node] = parent[parent[node]];
    return node;
  };
  let parts = nearest.length;
  for (let rank = 1; rank < nearest[0].length; rank++) {
    for (const [i, list] of nearest.entries()) {
      const [a, b] = [root(i), root(list[rank])];
      parent[a] = b;
      parts -= Number(a !== b);
    }
    if (parts === 1) return rank + 1;
  }
  return null;
}
