/** Matrix products. The operands share one precision; `into` receives the result instead of a new matrix. */
import {
  type Dense,
  dense,
  type Floats,
  type Matrix,
  precisionOf,
  type Sparse,
  zeros,
} from '../../core/data/matrix.js';
import { callKernel } from '../native/addon.js';
import { striped, stripedTranspose } from './stripes.js';

/** X·F */
export function multiply(X: Matrix, F: Dense, into: Dense = zeros(X.rows, F.cols, precisionOf(X))): Dense {
  if (X.sparse) callKernel('multiplySparse', striped(X), F, into);
  else callKernel('multiply', X, F, into);
  return into;
}

/** Xᵀ·F */
export function multiplyTransposed(X: Matrix, F: Dense, into: Dense = zeros(X.cols, F.cols, precisionOf(X))): Dense {
  if (X.sparse) callKernel('multiplySparse', stripedTranspose(X), F, into);
  else callKernel('multiplyTransposed', X, F, into);
  return into;
}

/** Adds `weight` times each listed row of X to `sum`: the product of a sparse vector with X. */
export function addSparseRows(X: Sparse, rows: Uint32Array, weight: number, sum: Floats): void {
  callKernel('addSparseRows', X, rows, weight, dense(1, X.cols, sum));
}

/** A·Bᵀ */
export function multiplyByTranspose(A: Matrix, B: Dense, into?: Dense): Dense {
  return multiply(A, transposed(B), into);
}

/** FᵀF */
export function gram(F: Dense): Dense {
  return multiplyTransposed(F, F);
}

/** Aᵀ, faster than the `transpose` of core/data. */
export function transposed(A: Dense, into: Dense = zeros(A.cols, A.rows, precisionOf(A))): Dense {
  callKernel('transpose', A, into);
  return into;
}
