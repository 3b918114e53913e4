/** What `cur` and `uoi-cur` share, and the arithmetic of their settings. */
import type { NumbersSummary } from '../../../core/data/summary.js';
import { invalidInput, invalidParameter } from '../../../core/errors.js';
import { type Params, param } from '../../contract/params.js';
import { storedBytes } from '../../contract/spec.js';

const USUAL_ITERATIONS = 5;

/** How far the usual c exceeds the rank. */
export const OVERSAMPLING = 20;

/** The error of a selection takes an eigendecomposition of its size. */
export const MOST_COLUMNS_TO_JUDGE = 400;

export const SVD_PARAMS = {
  max_k: param.integer({ minimum: 1, description: 'The rank of the SVD whose subspace the columns should capture.' }),
  algorithm: param.choice(['randomized', 'arpack'], {
    default: 'randomized',
    description: 'A sketched SVD, or one that iterates until it meets tol.',
  }),
  n_iter: param.integer({ minimum: 0, default: USUAL_ITERATIONS, description: 'For randomized: power iterations.' }),
  tol: param.number({
    minimum: 0,
    default: 0,
    description: 'For arpack: the accuracy; 0 is as far as rounding allows.',
  }),
};

export type SvdParams = Params<typeof SVD_PARAMS>;

export function checkSvd(X: NumbersSummary, rowsUsed: number, { max_k, algorithm, n_iter, tol }: SvdParams): void {
  if (X.nonZeros === 0) throw invalidInput('inputs.X is all zero, so no column stands out.');
  const most = Math.min(rowsUsed, X.shape[1]);
  if (max_k > most) {
    throw invalidParameter(
      `params.max_k must be at most ${most} for an SVD of ${rowsUsed} rows and ${X.shape[1]} columns; found ${max_k}.`,
    );
  }
  if (algorithm === 'arpack' && n_iter !== USUAL_ITERATIONS) {
    throw invalidParameter('params.n_iter needs the algorithm "randomized". For "arpack", set tol.');
  }
  if (algorithm === 'randomized' && tol !== 0) {
    throw invalidParameter('params.tol needs the algorithm "arpack". For "randomized", set n_iter.');
  }
}

/** ⌊share · count⌋, which rounding must not take from 70 to 69. */
export const shareOf = (share: number, count: number): number => Math.floor(share * count + 1e-9);

/** How many subsamples must choose a column. */
export function agreementNeeded(stability: number, subsamples: number): number {
  return stability <= 1 ? shareOf(stability, subsamples) : stability;
}

/** X, its transpose and the selection; the SVD's blocks; the products that judge about `chosen` columns. */
export function selectionBytes(X: NumbersSummary, max_k: number, chosen: number): number {
  const [rows, cols] = X.shape;
  const judged = Math.min(chosen, cols, MOST_COLUMNS_TO_JUDGE);
  return 4 * storedBytes(X, 'float64') + 8 * (rows + cols) * (8 * (2 * max_k + 10) + 3 * judged);
}
