/** Dense and sparse matrices as plain data, so that they cross threads and enter checkpoints as they are. */

export type Precision = 'float32' | 'float64';
export type Floats = Float32Array | Float64Array;

/** Row-major: entry (i, j) is `values[i * cols + j]`. NaN marks a missing entry. */
export interface Dense {
  sparse: false;
  rows: number;
  cols: number;
  values: Floats;
}

/** Compressed sparse rows. Within a row, `indices` ascend strictly. */
export interface Sparse {
  sparse: true;
  rows: number;
  cols: number;
  indptr: Uint32Array;
  indices: Uint32Array;
  values: Floats;
}

export type Matrix = Dense | Sparse;

export function floats(length: number, precision: Precision): Floats {
  return precision === 'float32' ? new Float32Array(length) : new Float64Array(length);
}

export function precisionOf({ values }: { values: { BYTES_PER_ELEMENT: number } }): Precision {
  return values.BYTES_PER_ELEMENT === 4 ? 'float32' : 'float64';
}

export function bytesPerNumber(precision: Precision): number {
  return precision === 'float32' ? 4 : 8;
}

/** Views `values` as a matrix, without a copy. */
export function dense(rows: number, cols: number, values: Floats): Dense {
  if (values.length !== rows * cols) throw new RangeError(`${values.length} values do not fill ${rows} x ${cols}`);
  return { sparse: false, rows, cols, values };
}

export function zeros(rows: number, cols: number, precision: Precision = 'float64'): Dense {
  return dense(rows, cols, floats(rows * cols, precision));
}

export function tabulate(
  rows: number,
  cols: number,
  entry: (i: number, j: number) => number,
  precision: Precision = 'float64',
): Dense {
  const A = zeros(rows, cols, precision);
  for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) A.values[i * cols + j] = entry(i, j);
  return A;
}

export function fromRows(rows: readonly ArrayLike<number>[], precision: Precision = 'float64'): Dense {
  return tabulate(rows.length, rows[0]?.length ?? 0, (i, j) => rows[i][j], precision);
}

export function toRows(A: Matrix): number[][] {
  const D = toDense(A);
  return Array.from({ length: D.rows }, (_, i) => Array.from(row(D, i)));
}

/** A view of row `i`. */
export function row(A: Dense, i: number): Floats {
  return A.values.subarray(i * A.cols, (i + 1) * A.cols);
}

/** A copy of column `j`. */
export function column(A: Dense, j: number): Floats {
  const values = floats(A.rows, precisionOf(A));
  for (let i = 0; i < A.rows; i++) values[i] = A.values[i * A.cols + j];
  return values;
}

/** A copy of the values; a sparse copy shares its pattern with `A`. */
export function copy<M extends Matrix>(A: M): M {
  return { ...A, values: A.values.slice() };
}

/** `A` itself if it has that precision already. */
export function withPrecision<M extends Matrix>(A: M, precision: Precision): M {
  if (precisionOf(A) === precision) return A;
  const values = floats(A.values.length, precision);
  values.set(A.values);
  return { ...A, values };
}

/** Where row `i` ends in `values`. With `columnAt` it serves loops in which a callback would be most of the cost. */
export const rowEnd = (A: Matrix, i: number): number => (A.sparse ? A.indptr[i + 1] : (i + 1) * A.cols);

/** The column of `values[at]`, which lies in row `i`. */
export const columnAt = (A: Matrix, i: number, at: number): number => (A.sparse ? A.indices[at] : at - i * A.cols);

/** Visits every stored entry in row order; `at` is its position in `values`. */
export function forEachStored(A: Matrix, visit: (value: number, i: number, j: number, at: number) => void): void {
  const { rows, cols, values } = A;
  for (let i = 0; i < rows; i++) {
    if (A.sparse) for (let at = A.indptr[i]; at < A.indptr[i + 1]; at++) visit(values[at], i, A.indices[at], at);
    else for (let j = 0, at = i * cols; j < cols; j++, at++) visit(values[at], i, j, at);
  }
}

/** A new matrix with `change` applied to every stored entry. */
export function mapStored<M extends Matrix>(A: M, change: (value: number, i: number, j: number) => number): M {
  const values = floats(A.values.length, precisionOf(A));
  forEachStored(A, (value, i, j, at) => {
    values[at] = change(value, i, j);
  });
  return { ...A, values };
}

/** `A` itself if it is dense already. */
export function toDense(A: Matrix): Dense {
  if (!A.sparse) return A;
  const D = zeros(A.rows, A.cols, precisionOf(A));
  forEachStored(A, (value, i, j) => {
    D.values[i * A.cols + j] = value;
  });
  return D;
}

/** The stored entries that pass `keep`, by default the non-zeros. */
export function toSparse(A: Matrix, keep: (value: number, i: number, j: number) => boolean = (x) => x !== 0): Sparse {
  const indptr = new Uint32Array(A.rows + 1);
  forEachStored(A, (value, i, j) => {
    if (keep(value, i, j)) indptr[i + 1]++;
  });
  const S = sparseWithRowCounts(A.rows, A.cols, indptr, precisionOf(A));
  let next = 0;
  forEachStored(A, (value, i, j) => {
    if (!keep(value, i, j)) return;
    S.indices[next] = j;
    S.values[next++] = value;
  });
  return S;
}

/** An unfilled sparse matrix. `counts[i + 1]` holds the length of row i and becomes its `indptr`. */
export function sparseWithRowCounts(rows: number, cols: number, counts: Uint32Array, precision: Precision): Sparse {
  for (let i = 0; i < rows; i++) counts[i + 1] += counts[i];
  const stored = counts[rows];
  return {
    sparse: true,
    rows,
    cols,
    indptr: counts,
    indices: new Uint32Array(stored),
    values: floats(stored, precision),
  };
}
