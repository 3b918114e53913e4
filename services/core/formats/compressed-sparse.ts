/** Sparse matrices as other programs store them, checked entry by entry before anything relies on them. */
import { type Floats, precisionOf, type Sparse } from '../data/matrix.js';
import { fromTriplets, transpose } from '../data/rearrange.js';
import { checkShape, type ReadLimits } from './limits.js';
import { unreadable } from './refusals.js';

export interface Compressed {
  /** Whether `indptr` runs over rows (CSR) or columns (CSC). */
  byRows: boolean;
  shape: ArrayLike<number>;
  indptr: ArrayLike<number>;
  indices: ArrayLike<number>;
  values: Floats;
}

export function inconsistent(cause: string): Error {
  return unreadable(`The sparse matrix is damaged: ${cause}. Save it again.`);
}

export function checkSparseShape(shape: ArrayLike<number>, stored: number, limits: ReadLimits): [number, number] {
  const lengths = Array.from(shape);
  if (lengths.length !== 2 || !lengths.every((length) => Number.isInteger(length) && length >= 0)) {
    throw inconsistent(`its shape is (${lengths.slice(0, 5)}), and must be two lengths`);
  }
  checkShape(limits, lengths, stored);
  return [lengths[0], lengths[1]];
}

export function checkIndices(indices: ArrayLike<number>, count: number, length: number): void {
  for (let at = 0; at < count; at++) {
    const index = indices[at];
    if (index >>> 0 !== index || index >= length) throw inconsistent(`index ${index} is outside an axis of ${length}`);
  }
}

/** Indices may come in any order and repeat, and the arrays may have unused room at their end. */
export function fromCompressed({ byRows, shape, indptr, indices, values }: Compressed, limits: ReadLimits): Sparse {
  const lengths = checkSparseShape(shape, values.length, limits);
  const [rows, cols] = byRows ? lengths : lengths.reverse();
  if (indptr.length !== rows + 1 || indptr[0] !== 0) throw inconsistent('its pointers do not fit its shape');
  const stored = indptr[rows];
  checkIndices(indptr, rows + 1, Math.min(indices.length, values.length) + 1);
  checkIndices(indices, stored, cols);
  let isSorted = true;
  for (let i = 0; i < rows; i++) {
    if (indptr[i + 1] < indptr[i]) throw inconsistent('its pointers decrease');
    for (let at = indptr[i] + 1; at < indptr[i + 1]; at++) isSorted &&= indices[at - 1] < indices[at];
  }
  const A: Sparse = {
    sparse: true,
    rows,
    cols,
    indptr: new Uint32Array(indptr),
    indices: exactly(indices instanceof Uint32Array ? indices : new Uint32Array(indices), stored),
    values: exactly(values, stored),
  };
  const ordered = isSorted ? A : sortRows(A);
  return byRows ? ordered : transpose(ordered);
}

function exactly<Numbers extends Floats | Uint32Array>(numbers: Numbers, length: number): Numbers {
  return numbers.length === length ? numbers : (numbers.slice(0, length) as Numbers);
}

function sortRows(A: Sparse): Sparse {
  const i = new Uint32Array(A.values.length);
  for (let row = 0; row < A.rows; row++) i.fill(row, A.indptr[row], A.indptr[row + 1]);
  return fromTriplets(A.rows, A.cols, { i, j: A.indices, values: A.values }, precisionOf(A));
}
