/** What the factorizations start from. It is computed once, on the whole network and for the largest k. */
import { column, type Dense, forEachStored, mapStored, tabulate, zeros } from '../../../../core/data/matrix.js';
import { combine, scaled, sumOfSquares } from '../../../numerics/elementwise.js';
import type { Random } from '../../../numerics/random.js';
import { argmax, extent, lineMoments } from '../../../numerics/statistics/index.js';
import { truncatedSvd } from '../../../numerics/svd.js';
import { EPSILON } from '../conventions.js';
import type { Network } from './network.js';

/** The mean of each pair over the layers that know it. A pair that none knows gets the mean of its two rows. */
export function averageLayer({ layers, size }: Network): Dense {
  const [total, counts] = [zeros(size, size), zeros(size, size)];
  for (const { A, absent, strays } of layers) {
    const present = new Uint8Array(size).fill(1);
    for (const i of absent) present[i] = 0;
    combine(1, total, 1, A, total);
    forEachStored(counts, (count, i, j, at) => {
      counts.values[at] = count + present[i] * present[j];
    });
    if (strays) forEachStored(strays, (_, i, j) => counts.values[i * size + j]--);
  }
  const known = mapStored(total, (sum, i, j) => sum / counts.values[i * size + j]);
  if (!counts.values.includes(0)) return known;
  const { means } = lineMoments(known, 'rows');
  return mapStored(known, (value, i, j) => (Number.isNaN(value) ? (means[i] + means[j]) / 2 : value));
}

/** The leading singular vectors, each turned so that its largest entry has the given sign, then made positive. */
export function shiftedSingularVectors(A: Dense, k: number, random: Random, signs?: ArrayLike<number>): Dense {
  // A vector that has not settled by then lies among nearly equal singular values, where any is as good a start.
  const { U } = truncatedSvd(A, k, { random, tolerance: 1e-10, iterations: 40, oversampling: 20 });
  const columns = Array.from({ length: k }, (_, c) => {
    const u = column(U, c);
    const turn = Math.sign(u[argmax(u.map(Math.abs))]) * (signs?.[c] ?? -1);
    const [least] = extent(u.map((x) => turn * x));
    return u.map((x) => turn * x - least + EPSILON);
  });
  return tabulate(A.rows, k, (i, c) => columns[c][i]);
}

export function leadingSingularValues(A: Dense, k: number, random: Random): Float64Array {
  return truncatedSvd(A, k, { random, iterations: 10, oversampling: 20 }).S;
}

/** The first k of the shifted vectors, at unit norm. */
export function startOfH(vectors: Dense, k: number): Dense {
  const H = tabulate(vectors.rows, k, (i, c) => vectors.values[i * vectors.cols + c]);
  return scaled(1 / Math.sqrt(sumOfSquares(H)), H);
}

export function startOfS(singularValues: Float64Array, k: number, random: Random): Dense {
  const R = random.uniformMatrix(k, k).values;
  return tabulate(k, k, (a, b) => (a === b ? singularValues[a] : (0.01 * (R[a * k + b] + R[b * k + a])) / 2));
}
