/** Hiding entries from a fit, and scoring its predictions of them. */
import { forEachStored, type Matrix, precisionOf, type Sparse } from '../../../core/data/matrix.js';
import { fromTriplets } from '../../../core/data/rearrange.js';
import { entryReader } from '../../numerics/entries.js';
import type { Random } from '../../numerics/random.js';

/** Losses are summed in this many groups, whose spread gives a standard error. */
const GROUPS = 25;

export interface Hidden {
  /** The hidden entries of X, zeros included. */
  entries: Sparse;
  /** How many zeros each hidden zero stands for, beside a hidden non-zero. */
  zeroWeight: number;
}

/**
 * Hides that share of the entries. In a very sparse X that would be far more entries than it stores, so no more zeros
 * are hidden than X has non-zeros, and each counts for more. The choice does not depend on how X is stored.
 */
export function hideEntries(X: Matrix, share: number, random: Random): Hidden {
  const [i, j, values]: number[][] = [[], [], []];
  const hide = (x: number, row: number, column: number): void => {
    i.push(row);
    j.push(column);
    values.push(x);
  };
  let [positives, zeros] = [0, X.rows * X.cols];
  forEachStored(X, (x, row, column) => {
    zeros -= +(x !== 0);
    positives += +(x > 0);
    if (x > 0 && random.uniform() < share) hide(x, row, column);
  });
  const zeroShare = Math.min(share, positives / zeros);
  const entry = entryReader(X);
  const gap = (): number => Math.floor(Math.log(1 - random.uniform()) / Math.log1p(-zeroShare));
  for (let at = gap(); zeros > 0 && at < X.rows * X.cols; at += 1 + gap()) {
    const [row, column] = [Math.floor(at / X.cols), at % X.cols];
    if (entry(row, column) === 0) hide(0, row, column);
  }
  return { entries: fromTriplets(X.rows, X.cols, { i, j, values }, precisionOf(X)), zeroWeight: share / zeroShare };
}

/**
 * The divergence of the predictions from the hidden entries, by group. `shift` is added to both, or one count where the
 * model expects none would make Kullback-Leibler infinite. The expected value stays the best prediction.
 */
export function hiddenLosses(
  { entries, zeroWeight }: Hidden,
  predict: (at: number) => number,
  { beta, shift }: { beta: number; shift: number },
): Float64Array {
  const losses = new Float64Array(GROUPS);
  for (const [at, entry] of entries.values.entries()) {
    const [x, y] = [entry + shift, predict(at) + shift];
    const loss = beta === 2 ? (x - y) ** 2 / 2 : x * Math.log(x / y) - x + y;
    losses[at % GROUPS] += entry === 0 ? zeroWeight * loss : loss;
  }
  return losses;
}
