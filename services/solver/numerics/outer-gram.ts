/** A = X·Xᵀ, for methods that need nothing else of X: formed once, or applied through X where that is cheaper. */
import { type Dense, type Matrix, precisionOf, withPrecision, zeros } from '../../core/data/matrix.js';
import { callKernel } from '../native/addon.js';
import { combine, describeEntries } from './elementwise.js';
import { gram, multiply, multiplyTransposed, transposed } from './products.js';

export type OuterGram = { formed: Dense } | { factor: Matrix };

/** Whether a product with A costs less than one with X and one with Xᵀ. */
export function isWorthForming(rows: number, cols: number): boolean {
  return rows <= 2 * cols;
}

/** X·Xᵀ in float64. Blocks of columns are multiplied in the precision of X. */
export function formOuterGram(X: Dense): Dense {
  const BLOCK = 1024;
  const A = zeros(X.rows, X.rows);
  for (let first = 0; first < X.cols; first += BLOCK) {
    const block = zeros(X.rows, Math.min(BLOCK, X.cols - first), precisionOf(X));
    for (let i = 0, at = first; i < X.rows; i++, at += X.cols) {
      block.values.set(X.values.subarray(at, at + block.cols), i * block.cols);
    }
    combine(1, A, 1, withPrecision(gram(transposed(block)), 'float64'), A);
  }
  return A;
}

/** A·W. It is quickest if few entries of W are positive and the rest are 0. */
export function outerGramTimes(A: OuterGram, W: Dense): Dense {
  const isMostlyZero = describeEntries(W).count < W.values.length / 5;
  const transposeTimes = (X: Matrix): Dense =>
    isMostlyZero && !X.sparse ? multiplyTransposedSkippingZeros(X, W) : multiplyTransposed(X, W);
  return 'formed' in A ? transposeTimes(A.formed) : multiply(A.factor, transposeTimes(A.factor));
}

/** Xᵀ·F, at a cost that follows the non-zeros of F. */
export function multiplyTransposedSkippingZeros(X: Dense, F: Dense): Dense {
  const product = zeros(X.cols, F.cols, precisionOf(X));
  callKernel('multiplyTransposedSkippingZeros', X, F, product);
  return product;
}
