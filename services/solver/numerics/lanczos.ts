/**
 * Leading eigenvectors and singular triplets to full accuracy, by Lanczos iteration with full reorthogonalisation.
 * Unlike the subspace iteration of svd.ts it stays quick where the values lie close together, as those of noise do.
 */
import {
  type Dense,
  dense,
  type Matrix,
  precisionOf,
  row,
  tabulate,
  withPrecision,
  zeros,
} from '../../core/data/matrix.js';
import { selectRows } from '../../core/data/rearrange.js';
import { FactordError } from '../../core/errors.js';
import type { Svd } from './decompositions.js';
import { columnNorms, combine, inner, reciprocals, scaleColumns, sumOfSquares } from './elementwise.js';
import { formOuterGram, type OuterGram } from './outer-gram.js';
import { gram, multiply, multiplyTransposed, transposed } from './products.js';
import type { Random } from './random.js';
import { argsort } from './statistics/order.js';

export interface LanczosOptions {
  random: Random;
  /** Called often, so that it may throw to cancel. */
  pulse?(): void;
}

interface Symmetric {
  size: number;
  /** The product with one float64 column. */
  times(v: Dense): Dense;
}

const TOLERANCE = 1e-12;
const LARGEST_FORMED = 2048;

/** The `count` leading eigenvalues of X·Xᵀ, descending, and their vectors as float64 columns. */
export function leadingEigenpairs(A: OuterGram, count: number, options: LanczosOptions): Eigenpairs {
  if ('formed' in A) return lanczos({ size: A.formed.rows, times: (v) => multiply(A.formed, v) }, count, options);
  const X = A.factor;
  return lanczos(
    inPrecisionOf(X, X.rows, (v) => multiply(X, multiplyTransposed(X, v))),
    count,
    options,
  );
}

/** U and V have the precision of X. Beyond its rank, S is about 0 and the vectors mean nothing. */
export function leadingTriplets(X: Matrix, count: number, options: LanczosOptions): Svd {
  const isWide = X.rows < X.cols;
  const side = Math.min(X.rows, X.cols);
  const across = (v: Dense): Dense => (isWide ? multiplyTransposed(X, v) : multiply(X, v));
  const back = (u: Dense): Dense => (isWide ? multiply(X, u) : multiplyTransposed(X, u));
  const { vectors } =
    X.sparse || side > Math.min(LARGEST_FORMED, 100 * count)
      ? lanczos(
          inPrecisionOf(X, side, (v) => back(across(v))),
          count,
          options,
        )
      : leadingEigenpairs({ formed: isWide ? formOuterGram(X) : withPrecision(gram(X), 'float64') }, count, options);
  const short = withPrecision(vectors, precisionOf(X));
  const long = across(short);
  // Lengths, unlike roots of eigenvalues, are accurate for small singular values too.
  const S = columnNorms(long);
  scaleColumns(long, reciprocals(S));
  return isWide ? { U: short, S, V: long } : { U: long, S, V: short };
}

function inPrecisionOf(X: Matrix, size: number, times: Symmetric['times']): Symmetric {
  return { size, times: (v) => withPrecision(times(withPrecision(v, precisionOf(X))), 'float64') };
}

export interface Eigenpairs {
  values: Float64Array;
  vectors: Dense;
}

/** A in the Lanczos basis. `beside[j]` joins vectors j and j + 1, so the last is what the basis leaves out. */
interface Tridiagonal {
  diagonal: number[];
  beside: number[];
}

function lanczos(A: Symmetric, count: number, { random, pulse }: LanczosOptions): Eigenpairs {
  const T: Tridiagonal = { diagonal: [], beside: [] };
  let basis = zeros(0, A.size);
  let next = random.normalMatrix(A.size, 1);
  let scale = 0;
  do {
    const known = basis;
    basis = zeros(Math.min(A.size, Math.max(2 * count + 20, Math.ceil(1.25 * known.rows))), A.size);
    basis.values.set(known.values);
    for (let j = known.rows; j < basis.rows; j++) {
      pulse?.();
      const q = combine(1 / Math.sqrt(sumOfSquares(next)), next, 0, next, dense(A.size, 1, row(basis, j)));
      const spanned = dense(j + 1, A.size, basis.values.subarray(0, (j + 1) * A.size));
      next = A.times(q);
      T.diagonal.push(inner(q, next));
      const length = orthogonalize(next, spanned);
      if (!Number.isFinite(length))
        throw new FactordError('numerical_failure', 'The SVD overflowed. Rescale the data.');
      scale = Math.max(scale, T.diagonal[j], length);
      // Once the basis spans an invariant subspace, a fresh direction finds the rest.
      const isExhausted = length <= 1e-14 * scale;
      T.beside.push(isExhausted ? 0 : length);
      if (!isExhausted) continue;
      next = random.normalMatrix(A.size, 1);
      orthogonalize(next, spanned);
    }
  } while (basis.rows < A.size && largestResidual(T, count) > TOLERANCE * scale);
  const identity = tabulate(basis.rows, basis.rows, (i, j) => Number(i === j));
  const { values, rotated } = diagonalize(T, identity, count, pulse);
  return { values, vectors: transposed(multiply(rotated, basis)) };
}

/** Takes the rows of `basis` out of `v`, twice since once leaves rounding behind. Returns the length that is left. */
function orthogonalize(v: Dense, basis: Dense): number {
  for (let pass = 0; pass < 2; pass++) combine(1, v, -1, multiplyTransposed(basis, multiply(basis, v)), v);
  return Math.sqrt(sumOfSquares(v));
}

/** The residual of a Ritz pair is the last coupling times the last entry of its vector. */
function largestResidual(T: Tridiagonal, count: number): number {
  const last = T.diagonal.length - 1;
  const { rotated } = diagonalize(
    T,
    tabulate(last + 1, 1, (i) => Number(i === last)),
    count,
  );
  return T.beside[last] * Math.max(...rotated.values.map(Math.abs));
}

/** The leading eigenvalues, by implicitly shifted QR steps, and ZᵀY for their vectors Z. Overwrites Y. */
function diagonalize(
  T: Tridiagonal,
  Y: Dense,
  count: number,
  pulse?: () => void,
): { values: Float64Array; rotated: Dense } {
  const [d, e] = [Float64Array.from(T.diagonal), Float64Array.from(T.beside)];
  const negligible = Number.EPSILON * Math.max(...d.map(Math.abs), ...e);
  for (let last = d.length - 1; last > 0; last--) {
    pulse?.();
    while (Math.abs(e[last - 1]) > negligible) {
      let first = last - 1;
      while (first > 0 && Math.abs(e[first - 1]) > negligible) first--;
      chaseBulge(d, e, first, last, Y);
    }
  }
  const leading = argsort(d, 'descending').subarray(0, count);
  return { values: Float64Array.from(leading, (j) => d[j]), rotated: selectRows(Y, leading) };
}

/** One QR step with Wilkinson's shift on the rows from `first` to `last` (Golub and Van Loan, section 8.3). */
function chaseBulge(d: Float64Array, e: Float64Array, first: number, last: number, { values: y, cols }: Dense): void {
  const half = (d[last - 1] - d[last]) / 2;
  const shift = d[last] - e[last - 1] ** 2 / (half + (half < 0 ? -1 : 1) * Math.hypot(half, e[last - 1]));
  let lead = d[first] - shift;
  let bulge = e[first];
  for (let k = first; k < last; k++) {
    const length = Math.sqrt(lead * lead + bulge * bulge);
    const cos = length > 0 ? lead / length : 1;
    const sin = length > 0 ? bulge / length : 0;
    if (k > first) e[k - 1] = length;
    const turn = sin * (d[k + 1] - d[k]) + 2 * cos * e[k];
    d[k] += sin * turn;
    d[k + 1] -= sin * turn;
    lead = e[k] = cos * turn - e[k];
    bulge = sin * e[k + 1];
    e[k + 1] *= cos;
    for (let at = k * cols, end = at + cols; at < end; at++) {
      const upper = y[at];
      const lower = y[at + cols];
      y[at] = cos * upper + sin * lower;
      y[at + cols] = cos * lower - sin * upper;
    }
  }
}
