/** Leverage scores and the draw of columns (Mahoney and Drineas 2009). */
import { type Dense, type Matrix, zeros } from '../../../core/data/matrix.js';
import type { Context } from '../../contract/context.js';
import type { Svd } from '../../numerics/decompositions.js';
import { multiply, multiplyTransposed } from '../../numerics/products.js';
import { type LinearOperator, truncatedSvd } from '../../numerics/svd.js';
import type { SvdParams } from './settings.js';

/** The SVD works through Gram matrices, so singular values below this share of the largest are rounding. */
const NEGLIGIBLE = 1e-7;
const FINEST_TOLERANCE = 1e-13;
const MOST_ITERATIONS = 2000;

export interface Leverage {
  /** Ranks by columns. */
  scores: Dense;
  /** The singular values up to max_k that are above rounding. */
  S: Float64Array;
  converged: boolean;
}

/** ℓⱼ(k) = (Vⱼ₁² + … + Vⱼₖ²) / k for each k of `ks`, cut to the numerical rank. */
export function leverageOf(X: Matrix, ks: readonly number[], params: SvdParams, context: Context): Leverage {
  const { S, V, converged } = decompose(X, params, context);
  const significant = S.filter((sigma) => sigma > NEGLIGIBLE * S[0]);
  const cut = ks.map((k) => Math.min(k, significant.length));
  const scores = zeros(ks.length, X.cols);
  const sums = new Float64Array(significant.length + 1);
  for (let j = 0; j < X.cols; j++) {
    for (let t = 0; t < significant.length; t++) sums[t + 1] = sums[t] + V.values[j * V.cols + t] ** 2;
    for (let r = 0; r < cut.length; r++) scores.values[r * X.cols + j] = sums[cut[r]] / (cut[r] || 1);
  }
  return { scores, S: significant, converged };
}

function decompose(X: Matrix, params: SvdParams, context: Context): Svd & { converged: boolean } {
  const { max_k, algorithm, n_iter, tol } = params;
  const isIterative = algorithm === 'arpack';
  const iterations = isIterative ? MOST_ITERATIONS : n_iter;
  let rounds = 0;
  const operator: LinearOperator = {
    rows: X.rows,
    cols: X.cols,
    precision: 'float64',
    transposeTimes: (F) => multiplyTransposed(X, F),
    times(F) {
      context.progress(rounds++ / (iterations + 1));
      return multiply(X, F);
    },
  };
  const accuracy = isIterative && { tolerance: Math.max(tol, FINEST_TOLERANCE), oversampling: max_k + 10 };
  const svd = truncatedSvd(operator, max_k, { random: context.random('svd'), iterations, ...accuracy });
  return { ...svd, converged: !isIterative || rounds < iterations };
}

export function isDrawn(leverage: number, c: number, uniform: number): boolean {
  return uniform < Math.min(1, c * leverage);
}

export function warnOfSvd(rank: number, converged: boolean, wanted: number, context: Context): void {
  if (rank < wanted) {
    context.warn('low_rank', `The rows used have numerical rank ${rank}, so ranks up to ${wanted} were cut to that.`);
  }
  if (!converged) {
    context.warn(
      'max_iter_reached',
      `The SVD did not meet tol in ${MOST_ITERATIONS} iterations, since its singular values lie close. Raise tol.`,
    );
  }
}
