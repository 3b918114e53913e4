/** Statistics of each row or column of a matrix. Missing entries are skipped; unstored ones count as zeros. */
import { forEachStored, type Matrix, mapStored } from '../../../core/data/matrix.js';

export type Lines = 'rows' | 'columns';

export function across(lines: Lines): Lines {
  return lines === 'rows' ? 'columns' : 'rows';
}

export function lineCount(A: Matrix, lines: Lines): number {
  return lines === 'rows' ? A.rows : A.cols;
}

/** A new matrix with `change` applied to every stored entry, given the row or column that it is in. */
export function mapByLine<M extends Matrix>(A: M, lines: Lines, change: (value: number, line: number) => number): M {
  return mapStored(A, lines === 'rows' ? (value, i) => change(value, i) : (value, _, j) => change(value, j));
}

/** Σ term(entry) along each line. */
export function lineTotals(
  A: Matrix,
  lines: Lines,
  term: (value: number, line: number) => number = (x) => x,
): Float64Array {
  const totals = new Float64Array(lineCount(A, lines));
  const unstored = new Uint32Array(totals.length).fill(lineCount(A, across(lines)));
  const byRow = lines === 'rows';
  forEachStored(A, (value, i, j) => {
    const line = byRow ? i : j;
    unstored[line]--;
    if (!Number.isNaN(value)) totals[line] += term(value, line);
  });
  return totals.map((total, line) => (unstored[line] > 0 ? total + unstored[line] * term(0, line) : total));
}

/** The Euclidean length of each line. */
export function lineLengths(A: Matrix, lines: Lines): Float64Array {
  return lineTotals(A, lines, (x) => x * x).map(Math.sqrt);
}

/** Means and population variances, both 0 for a line with no entry. A constant line has exactly no variance. */
export function lineMoments(A: Matrix, lines: Lines): { means: Float64Array; variances: Float64Array } {
  const counts = lineTotals(A, lines, () => 1);
  const average = (term: (value: number, line: number) => number): Float64Array =>
    lineTotals(A, lines, term).map((total, line) => total / Math.max(counts[line], 1));
  // The second pass takes the rounding out of the first.
  const rough = average((x) => x);
  const means = average((x, line) => x - rough[line]).map((error, line) => rough[line] + error);
  return { means, variances: average((x, line) => (x - means[line]) ** 2) };
}
