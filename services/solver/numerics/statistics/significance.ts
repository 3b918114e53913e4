/** Tests, and corrections for making many. */
import { twoSidedNormalP } from './distributions.js';
import { argsort, ranks } from './order.js';

/** Benjamini and Hochberg's adjusted p-values, which bound the false discovery rate. */
export function benjaminiHochberg(pValues: ArrayLike<number>): Float64Array {
  const order = argsort(pValues);
  const adjusted = new Float64Array(order.length);
  let least = 1;
  for (let rank = order.length; rank >= 1; rank--) {
    least = Math.min(least, (pValues[order[rank - 1]] * order.length) / rank);
    adjusted[order[rank - 1]] = least;
  }
  return adjusted;
}

export function bonferroni(pValues: ArrayLike<number>): Float64Array {
  return new Float64Array(pValues).map((p) => Math.min(1, p * pValues.length));
}

const MOST_EXACT_PAIRS = 50;

/**
 * The two-sided p-value of Wilcoxon's signed-rank test on paired values. Equal pairs are dropped. It is exact for up
 * to 50 pairs without ties or equal pairs, and otherwise normal with no continuity correction.
 */
export function wilcoxonSignedRank(x: ArrayLike<number>, y: ArrayLike<number>): number {
  const differences = new Float64Array(x).map((value, i) => value - y[i]).filter((d) => d !== 0);
  const n = differences.length;
  if (n === 0) return 1;
  const sizes = differences.map(Math.abs);
  const rank = ranks(sizes);
  const positive = rank.reduce((total, r, i) => total + (differences[i] > 0 ? r : 0), 0);
  const all = (n * (n + 1)) / 2;
  if (x.length <= MOST_EXACT_PAIRS && new Set(sizes).size === x.length) {
    return Math.min(1, 2 * signedRankCdf(Math.min(positive, all - positive), n));
  }
  // Each rank counts with probability ½, so the variance is Σ r²/4, ties included.
  return twoSidedNormalP((positive - all / 2) / Math.sqrt(rank.reduce((total, r) => total + r * r, 0) / 4));
}

/** The share of the subsets of 1, …, n whose sum is at most `limit`. */
function signedRankCdf(limit: number, n: number): number {
  const subsets = new Float64Array(limit + 1);
  subsets[0] = 1;
  for (let rank = 1; rank <= n; rank++) for (let sum = limit; sum >= rank; sum--) subsets[sum] += subsets[sum - rank];
  return subsets.reduce((total, count) => total + count) / 2 ** n;
}
