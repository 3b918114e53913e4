/** Statistics of each row or column of a matrix. Missing entries are skipped; unstored ones count as zeros. */
import { columnAt, forEachStored, type Matrix, mapStored, rowEnd } from '../../../core/data/matrix.js';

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
  // The second pass takes the rounding out of the first.
  const rough = momentsAbout(A, lines, new Float64Array(lineCount(A, lines))).first;
  const means = momentsAbout(A, lines, rough).first.map((error, line) => rough[line] + error);
  return { means, variances: momentsAbout(A, lines, means).second };
}

/** The means of x − centre and of its square. */
function momentsAbout(A: Matrix, lines: Lines, centres: Float64Array): { first: Float64Array; second: Float64Array } {
  const [first, second, stored, missing] = [0, 1, 2, 3].map(() => new Float64Array(centres.length));
  const [{ rows, values }, byRow] = [A, lines === 'rows'];
  for (let i = 0, at = 0; i < rows; i++) {
    for (const end = rowEnd(A, i); at < end; at++) {
      const line = byRow ? i : columnAt(A, i, at);
      const offset = values[at] - centres[line];
      stored[line]++;
      if (Number.isNaN(values[at])) {
        missing[line]++;
      } else {
        first[line] += offset;
        second[line] += offset * offset;
      }
    }
  }
  const length = lineCount(A, across(lines));
  for (const [line, centre] of centres.entries()) {
    const [unstored, count] = [length - stored[line], Math.max(length - missing[line], 1)];
    first[line] = (first[line] - (unstored && unstored * centre)) / count;
    second[line] = (second[line] + (unstored && unstored * centre ** 2)) / count;
  }
  return { first, second };
}
