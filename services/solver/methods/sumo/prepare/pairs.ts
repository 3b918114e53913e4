/** Comparing every two rows of a matrix on the columns that both have. NaN is a missing entry, or no answer. */
import { type Dense, type Floats, mapStored, row, tabulate, zeros } from '../../../../core/data/matrix.js';
import type { Progress } from '../../../numerics/clustering/distances.js';
import { multiplyEntries } from '../../../numerics/elementwise.js';
import { multiplyByTranspose } from '../../../numerics/products.js';
import { type Lines, lineMoments, lineTotals, mapByLine, pearson } from '../../../numerics/statistics/index.js';
import { EPSILON } from '../conventions.js';

export type Comparison = (i: number, j: number) => number;

/** The symmetric matrix of all comparisons. */
export function compareAll(size: number, compare: Comparison, progress: Progress): Dense {
  const A = zeros(size, size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) A.values[i * size + j] = A.values[j * size + i] = compare(i, j);
    progress(((i + 1) / size) ** 2);
  }
  return A;
}

const entries =
  ({ cols, values }: Dense): Comparison =>
  (i, j) =>
    values[i * cols + j];
const seen = (X: Dense): Dense => mapStored(X, (x) => Number(!Number.isNaN(x)));
const zeroFilled = (X: Dense): Dense => mapStored(X, (x) => x || 0);
const hasGaps = (X: Dense): boolean => X.values.includes(Number.NaN);

/** The sum of row i of `terms`, which are 0 where X is missing, over the columns that row j of X has. */
function sharedSums(terms: Dense, X: Dense): Comparison {
  if (hasGaps(X)) return entries(multiplyByTranspose(terms, seen(X)));
  const totals = lineTotals(terms, 'rows');
  return (i) => totals[i];
}

/** How many columns two rows share. */
export function overlaps(X: Dense): Comparison {
  return hasGaps(X) ? sharedSums(seen(X), X) : () => X.cols;
}

function secondMoments(X: Dense): { products: Comparison; squares: Comparison } {
  const Z = zeroFilled(X);
  return { products: entries(multiplyByTranspose(Z, Z)), squares: sharedSums(multiplyEntries(Z, Z), X) };
}

/** Centring changes no result below, and keeps the differences of sums from cancelling. */
function centred(X: Dense, lines: Lines): Dense {
  const { means } = lineMoments(X, lines);
  return mapByLine(X, lines, (x, line) => x - means[line]);
}

export function cosines(X: Dense): Comparison {
  const { products, squares } = secondMoments(X);
  return (i, j) => products(i, j) / Math.sqrt(squares(i, j) * squares(j, i));
}

export function pearsonCorrelations(X: Dense, overlap: Comparison): Comparison {
  const C = centred(X, 'rows');
  const { products, squares } = secondMoments(C);
  const sums = sharedSums(zeroFilled(C), C);
  const spread: Comparison = (i, j) => squares(i, j) - sums(i, j) ** 2 / overlap(i, j);
  const isReliable = (i: number, j: number): boolean => spread(i, j) > 1e-4 * squares(i, j);
  return (i, j) => {
    if (isReliable(i, j) && isReliable(j, i)) {
      return (products(i, j) - (sums(i, j) * sums(j, i)) / overlap(i, j)) / Math.sqrt(spread(i, j) * spread(j, i));
    }
    const [x, y] = [row(X, i), row(X, j)];
    const isShared = (_: number, f: number): boolean => !Number.isNaN(x[f] + y[f]);
    return pearson(x.filter(isShared), y.filter(isShared)) ?? Number.NaN;
  };
}

/** Each row is sorted once. Only pairs that differ in their gaps are ranked again, in linear time. */
export function spearmanCorrelations(X: Dense, overlap: Comparison): Comparison {
  const orders = Array.from({ length: X.rows }, (_, i) => {
    const x = row(X, i);
    return Uint32Array.from(x.keys())
      .filter((f) => !Number.isNaN(x[f]))
      .sort((f, g) => x[f] - x[g]);
  });
  const own = tabulate(X.rows, X.cols, () => Number.NaN);
  for (const [i, order] of orders.entries()) rankShared(row(X, i), order, row(X, i), row(own, i));
  const ofOwnRanks = pearsonCorrelations(own, overlap);
  const [x, y] = [new Float64Array(X.cols), new Float64Array(X.cols)];
  return (i, j) => {
    const shared = overlap(i, j);
    if (shared === orders[i].length && shared === orders[j].length) return ofOwnRanks(i, j);
    rankShared(row(X, i), orders[i], row(X, j), x.fill((shared + 1) / 2));
    rankShared(row(X, j), orders[j], row(X, i), y.fill((shared + 1) / 2));
    // The other columns hold the mean rank, which adds nothing to either moment.
    return pearson(x, y) ?? Number.NaN;
  };
}

/** Writes the average ranks of the entries of `x`, given in ascending `order`, that `other` has too. */
function rankShared(x: Floats, order: Uint32Array, other: Floats, ranks: Floats): void {
  for (let first = 0, end = 0, below = 0; first < order.length; first = end) {
    let tied = 0;
    for (; end < order.length && x[order[end]] === x[order[first]]; end++) tied += +!Number.isNaN(other[order[end]]);
    for (let at = first; at < end; at++) if (!Number.isNaN(other[order[at]])) ranks[order[at]] = below + (tied + 1) / 2;
    below += tied;
  }
}

const perFeature = (total: number, overlap: number): number => (total + EPSILON) / (overlap + EPSILON);

/** SUMO divides the length by the overlap, not by its root. */
export function euclideanDistances(X: Dense, overlap: Comparison): Comparison {
  const { products, squares } = secondMoments(centred(X, 'columns'));
  return (i, j) =>
    perFeature(Math.sqrt(Math.max(squares(i, j) + squares(j, i) - 2 * products(i, j), 0)), overlap(i, j));
}

export function mismatchDistances({ cols, values }: Dense, overlap: Comparison): Comparison {
  return (i, j) => {
    let equal = 0;
    for (let f = 0; f < cols; f++) equal += +(values[i * cols + f] === values[j * cols + f]);
    return 1 - perFeature(equal, overlap(i, j));
  };
}

export function chiSquaredDistances({ cols, values }: Dense, overlap: Comparison): Comparison {
  return (i, j) => {
    let total = 0;
    for (let f = 0; f < cols; f++) {
      const x = values[i * cols + f];
      const y = values[j * cols + f];
      total += ((x - y) * (x - y)) / (x + y + EPSILON) || 0;
    }
    return perFeature(total, overlap(i, j));
  };
}
