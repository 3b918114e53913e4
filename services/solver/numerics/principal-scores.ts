import { column, type Dense, type Matrix, tabulate, withPrecision } from '../../core/data/matrix.js';
import { combine, scaleColumns } from './elementwise.js';
import { multiply, multiplyTransposed } from './products.js';
import type { Random } from './random.js';
import { argmax } from './statistics/order.js';
import { type LinearOperator, type SvdOptions, truncatedSvd } from './svd.js';

/** Up to this many rows or columns an exact decomposition costs no more than an iterative one. */
const EXACT_SIDE = 100;

/** Settings of `truncatedSvd` that make it exact for a small matrix. */
export function exactIfSmall({ rows, cols }: { rows: number; cols: number }, options: SvdOptions): SvdOptions {
  return Math.min(rows, cols) <= EXACT_SIDE ? { ...options, oversampling: EXACT_SIDE } : options;
}

/**
 * The rows of `points` along their first principal axes, in float64. Sparse points are never centred in memory, equal
 * points get equal scores, and each axis points where its largest coordinate is positive.
 */
export function principalScores(points: Matrix, count: number, random: Random): Dense {
  const centred = lessColumnMeans(withPrecision(points, 'float64'));
  const { V } = truncatedSvd(centred, count, exactIfSmall(points, { random }));
  const signs = Array.from({ length: V.cols }, (_, t) => {
    const axis = column(V, t);
    return Math.sign(axis[argmax(axis.map(Math.abs))]);
  });
  return centred.times(scaleColumns(V, signs));
}

function lessColumnMeans(X: Matrix): LinearOperator {
  const ones = tabulate(X.rows, 1, () => 1);
  const totals = multiplyTransposed(X, ones);
  const lessMeans = (product: Dense, left: Dense, right: Dense, F: Dense): Dense =>
    combine(1, product, -1 / X.rows, multiply(left, multiplyTransposed(right, F)), product);
  return {
    rows: X.rows,
    cols: X.cols,
    precision: 'float64',
    times: (F) => lessMeans(multiply(X, F), ones, totals, F),
    transposeTimes: (F) => lessMeans(multiplyTransposed(X, F), totals, ones, F),
  };
}
