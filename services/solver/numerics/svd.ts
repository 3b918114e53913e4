/** The leading singular triplets of a large matrix, by randomized subspace iteration (Halko, Martinsson and Tropp). */
import {
  copy,
  type Dense,
  type Matrix,
  type Precision,
  precisionOf,
  tabulate,
  withPrecision,
} from '../../core/data/matrix.js';
import { selectColumns } from '../../core/data/rearrange.js';
import { cholesky, invertLower, type Svd, symmetricEigen } from './decompositions.js';
import { columnNorms, combine, reciprocals, scaleColumns } from './elementwise.js';
import { gram, multiply, multiplyByTranspose, multiplyTransposed } from './products.js';
import type { Random } from './random.js';

/** A matrix known by its products, such as sparse data less its column means. */
export interface LinearOperator {
  rows: number;
  cols: number;
  precision: Precision;
  times(F: Dense): Dense;
  transposeTimes(F: Dense): Dense;
}

export interface SvdOptions {
  random: Random;
  /** Directions beyond the rank. The result is exact once they fill the smaller side. */
  oversampling?: number;
  /** Power iterations; with a `tolerance`, the most. */
  iterations?: number;
  /** Stop once every wanted triplet's residual is this small beside the largest singular value. */
  tolerance?: number;
}

function operatorOf(X: Matrix): LinearOperator {
  const { rows, cols } = X;
  const precision = precisionOf(X);
  return { rows, cols, precision, times: (F) => multiply(X, F), transposeTimes: (F) => multiplyTransposed(X, F) };
}

/** U and V have the precision of A. Beyond A's own rank, S is about 0 and the vectors mean nothing. */
export function truncatedSvd(matrix: Matrix | LinearOperator, rank: number, options: SvdOptions): Svd {
  const A = 'times' in matrix ? matrix : operatorOf(matrix);
  if (A.rows < A.cols) {
    const turned = { ...A, rows: A.cols, cols: A.rows, times: A.transposeTimes, transposeTimes: A.times };
    const { U, S, V } = truncatedSvd(turned, rank, options);
    return { U: V, S, V: U };
  }
  const { random, oversampling = 10, tolerance, iterations = tolerance ? 500 : rank < 0.1 * A.cols ? 7 : 4 } = options;
  const width = Math.min(rank + oversampling, A.cols);
  if (width === A.cols) {
    const identity = tabulate(width, width, (i, j) => Number(i === j), A.precision);
    return leading(tripletsWithin(identity, A.times(identity)), rank);
  }
  let Q = tabulate(A.cols, width, () => random.uniform() - 0.5, A.precision);
  if (iterations === 0) Q = orthonormalize(A.transposeTimes(random.normalMatrix(A.rows, width, A.precision)));
  for (let iteration = 0; iteration < iterations; iteration++) {
    if (tolerance && iteration > 0) {
      const svd = tripletsWithin(Q, A.times(Q));
      const back = A.transposeTimes(svd.U);
      if (largestResidual(svd, back, rank) <= tolerance * svd.S[0]) return leading(svd, rank);
      Q = orthonormalize(back);
    } else {
      // Unit columns in between keep the square of the data's scale from overflowing.
      Q = orthonormalize(A.transposeTimes(unitColumns(A.times(Q))));
    }
  }
  return leading(tripletsWithin(Q, A.times(Q)), rank);
}

function unitColumns(A: Dense): Dense {
  return scaleColumns(A, reciprocals(columnNorms(A)));
}

/** The best triplets whose right vectors lie in the span of orthonormal Q, given Y = A·Q. */
function tripletsWithin(Q: Dense, Y: Dense): Svd {
  const { vectors } = symmetricEigen(gram(withPrecision(Y, 'float64')));
  const rotation = withPrecision(vectors, precisionOf(Y));
  const U = multiply(Y, rotation);
  const S = columnNorms(U);
  return { U: scaleColumns(U, reciprocals(S)), S, V: multiply(Q, rotation) };
}

/** max ‖Aᵀu − σv‖ over the leading triplets, given AᵀU. */
function largestResidual({ S, V }: Svd, back: Dense, rank: number): number {
  const expected = scaleColumns(copy(V), S);
  return Math.max(...columnNorms(combine(1, back, -1, expected)).subarray(0, rank));
}

function leading({ U, S, V }: Svd, rank: number): Svd {
  const kept = Array.from({ length: Math.min(rank, S.length) }, (_, t) => t);
  return { U: selectColumns(U, kept), S: S.slice(0, rank), V: selectColumns(V, kept) };
}

/**
 * An orthonormal basis of the columns of tall A, by shifted Cholesky QR (Fukaya and others 2020), in which all work on
 * the long side is a matrix product. Columns beyond the rank of A may be zero.
 */
export function orthonormalize(A: Dense): Dense {
  let Q = unitColumns(copy(withPrecision(A, 'float64')));
  for (let pass = 0; pass < 5; pass++) {
    const G = gram(Q);
    const L = cholesky(G, 1e-14 * G.rows);
    Q = unitColumns(multiplyByTranspose(Q, invertLower(L)));
    const isWellConditioned = G.values.every(
      (_, at) => at % (G.rows + 1) > 0 || G.values[at] === 0 || L.values[at] > 0.3,
    );
    if (isWellConditioned) return withPrecision(Q, precisionOf(A));
  }
  // Rounding usually supplies the missing directions, but none where rows of zeros leave no room for them.
  return withPrecision(multiply(Q, whitening(gram(Q))), precisionOf(A));
}

/** Given G = AᵀA for unit columns, the M that makes the columns of A·M orthonormal, or zero beyond the rank of A. */
export function whitening(G: Dense): Dense {
  const { values, vectors } = symmetricEigen(G);
  return scaleColumns(
    vectors,
    values.map((value) => (value > 1e-12 * values[0] ? value ** -0.5 : 0)),
  );
}
