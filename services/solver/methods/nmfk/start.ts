import { type Matrix, precisionOf } from '../../../core/data/matrix.js';
import { selectColumns } from '../../../core/data/rearrange.js';
import type { Svd } from '../../numerics/decompositions.js';
import { columnSums, reciprocals, scaleColumns } from '../../numerics/elementwise.js';
import { nndsvd } from '../../numerics/nndsvd.js';
import type { Random } from '../../numerics/random.js';
import { positions } from '../../numerics/statistics/order.js';
import { truncatedSvd } from '../../numerics/svd.js';
import type { Factors } from '../nmf/problem.js';

/** Up to this smaller side, the exact SVD costs no more than the randomized one. */
const EXACT_SVD_UP_TO = 32;

/**
 * One SVD serves all ranks. Each perturbed copy needs its own, though: from a shared one the surplus components
 * would start alike and look stable.
 */
export function svdForStarts(Y: Matrix, ks: readonly number[], random: Random): Svd {
  const oversampling = Math.min(Y.rows, Y.cols) <= EXACT_SVD_UP_TO ? EXACT_SVD_UP_TO : 10;
  return truncatedSvd(Y, Math.max(...ks), { random, oversampling, iterations: 4 });
}

export function svdStarts(svd: Svd, ks: readonly number[]): Factors[] {
  const { W, F } = withUnitSums(nndsvd(svd));
  return ks.map((k) => {
    const weakestFirst = positions(k).reverse();
    return { W: selectColumns(W, weakestFirst), F: selectColumns(F, weakestFirst) };
  });
}

export function randomStart(Y: Matrix, k: number, random: Random): Factors {
  return { W: random.uniformMatrix(Y.rows, k, precisionOf(Y)), F: random.uniformMatrix(Y.cols, k, precisionOf(Y)) };
}

/** Moves the scale into F, in place, so that each column of W sums to 1. */
export function withUnitSums<Fit extends Factors>(fit: Fit): Fit {
  const sums = columnSums(fit.W);
  scaleColumns(fit.W, reciprocals(sums));
  scaleColumns(fit.F, sums);
  return fit;
}
