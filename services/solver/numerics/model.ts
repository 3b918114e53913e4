/** Sums and products over the model Y = W·Fᵀ, which is never stored. On sparse data they cost k for each entry. */
import {
  type Dense,
  dense,
  type Matrix,
  precisionOf,
  type Sparse,
  withPrecision,
  zeros,
} from '../../core/data/matrix.js';
import { callKernel } from '../native/addon.js';
import { columnSums, combine, combineAtLeast, inner } from './elementwise.js';
import type { Observed } from './observed.js';
import { gram, multiply } from './products.js';
import { striped, stripedTranspose } from './stripes.js';

/** The entrywise function max(y, floor)^exponent. */
export interface Power {
  exponent: number;
  floor: number;
}

/** The β-divergence: 2 is half the squared error, 1 Kullback-Leibler, 0 Itakura-Saito. */
export interface Divergence {
  beta: number;
  /** Data at or below it count as 0, and no smaller model value is divided by. */
  floor: number;
}

/** (X ∘ Y^exponent)·F, or with Xᵀ if flipped. A null X is all ones. */
export function modelProduct(
  { X, flipped }: { X: Matrix | null; flipped: boolean },
  W: Dense,
  F: Dense,
  { exponent, floor }: Power,
  into: Dense = zeros(W.rows, W.cols, precisionOf(W)),
): Dense {
  if (X && !X.sparse && flipped) callKernel('modelProductTransposed', F, W, X, exponent, floor, into);
  else
    callKernel('modelProduct', W, F, X?.sparse ? (flipped ? stripedTranspose : striped)(X) : X, exponent, floor, into);
  return into;
}

/** Y^exponent·F over the observed entries alone. It is one row for all if the exponent is 0 and nothing is missing. */
export function observedModelProduct(data: Observed, W: Dense, F: Dense, power: Power): Dense {
  const { gaps } = data;
  const over = (X: Matrix | null): Dense => modelProduct({ X, flipped: data.flipped }, W, F, power);
  if (gaps?.lists === 'observed') return over(gaps.pattern);
  let all: Dense;
  if (power.exponent === 0) all = withPrecision(dense(1, F.cols, columnSums(F)), precisionOf(F));
  else all = power.exponent === 1 ? multiply(W, gram(F)) : over(null);
  if (!gaps) return all;
  if (all.rows < W.rows) all = multiply(dense(W.rows, 1, W.values.slice(0, W.rows).fill(1)), all);
  const observed = combine(1, all, -1, over(gaps.pattern));
  // Where nearly all of a sum is missing, the difference is rounding: keep it above that.
  const rounding = 8 * machineEpsilon(W);
  return combine(1, combineAtLeast(0, 1, observed, -rounding, all), rounding, all, observed);
}

export function machineEpsilon(A: Matrix): number {
  return precisionOf(A) === 'float32' ? 2 ** -23 : 2 ** -52;
}

/** The model's values at the stored entries of `pattern`. */
export function sampleModel(pattern: Sparse, W: Dense, F: Dense): Sparse {
  const sampled = zeros(1, pattern.values.length, precisionOf(W));
  callKernel('sampleModel', W, F, pattern, sampled);
  return { ...pattern, values: sampled.values };
}

/** D_β(X | W·Fᵀ) over the observed entries. */
export function divergence(data: Observed, W: Dense, F: Dense, { beta, floor }: Divergence): number {
  if (data.flipped) return divergence({ ...data, flipped: false }, F, W, { beta, floor });
  const { X, gaps } = data;
  const overStored = (A: Matrix, withData: boolean, withZeros: boolean): number =>
    callKernel('sparseDivergence', W, F, striped(A as Sparse), beta, floor, withData, withZeros);
  if (gaps?.lists === 'observed') return overStored(X, true, true);
  const all = X.sparse
    ? overStored(X, true, false) + divergenceFromZero(W, F, { beta, floor })
    : callKernel('denseDivergence', W, F, X, beta, floor);
  return gaps ? all - overStored(gaps.pattern, false, true) : all;
}

/** D_β(0 | W·Fᵀ), without a pass over the model where β allows. */
function divergenceFromZero(W: Dense, F: Dense, { beta, floor }: Divergence): number {
  if (beta === 2) return inner(gram(withPrecision(W, 'float64')), gram(withPrecision(F, 'float64'))) / 2;
  if (beta === 1) return inner(dense(1, W.cols, columnSums(W)), dense(1, F.cols, columnSums(F)));
  return callKernel('denseDivergence', W, F, null, beta, floor);
}
