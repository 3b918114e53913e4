/** Means, spreads and correlations of vectors, accumulated in float64. */
import { extent, ranks } from './order.js';

export function mean(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total / values.length;
}

/** Divides by n − `ddof`: 0 gives the variance of a population, 1 the estimate from a sample. */
export function variance(values: ArrayLike<number>, ddof = 0): number {
  return coMoment(values, values) / (values.length - ddof);
}

export function standardDeviation(values: ArrayLike<number>, ddof = 0): number {
  return Math.sqrt(variance(values, ddof));
}

/** Exact, whereas rounding in the mean can give equal values a tiny variance. */
export function isConstant(values: ArrayLike<number>): boolean {
  const [least, most] = extent(values);
  return !(least < most);
}

/** z-scores; zeros for a constant vector. */
export function standardize(values: ArrayLike<number>, ddof = 0): Float64Array {
  if (isConstant(values)) return new Float64Array(values.length);
  const [centre, spread] = [mean(values), standardDeviation(values, ddof)];
  return new Float64Array(values).map((x) => (x - centre) / spread);
}

/** Null if either vector is constant. */
export function pearson(x: ArrayLike<number>, y: ArrayLike<number>): number | null {
  if (isConstant(x) || isConstant(y)) return null;
  const r = coMoment(x, y) / (Math.sqrt(coMoment(x, x)) * Math.sqrt(coMoment(y, y)));
  return Math.min(Math.max(r, -1), 1);
}

/** Null if either vector is constant. */
export function spearman(x: ArrayLike<number>, y: ArrayLike<number>): number | null {
  return pearson(ranks(x), ranks(y));
}

/** Σ (x − x̄)(y − ȳ) */
function coMoment(x: ArrayLike<number>, y: ArrayLike<number>): number {
  const xMean = mean(x);
  const yMean = x === y ? xMean : mean(y);
  let total = 0;
  for (let i = 0; i < x.length; i++) total += (x[i] - xMean) * (y[i] - yMean);
  return total;
}
