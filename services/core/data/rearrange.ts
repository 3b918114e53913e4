/** Moving entries about without arithmetic: transposing, selecting, stacking, assembling. */
import {
  copy,
  type Dense,
  floats,
  forEachStored,
  type Matrix,
  type Precision,
  precisionOf,
  row,
  type Sparse,
  sparseWithRowCounts,
  zeros,
} from './matrix.js';

/** The same layout as `M`. */
type Like<M extends Matrix> = M extends Dense ? Dense : Sparse;

export function transpose<M extends Matrix>(A: M): Like<M> {
  return (A.sparse ? transposeSparse(A) : transposeDense(A)) as Like<M>;
}

function transposeDense(A: Dense): Dense {
  const { rows, cols, values } = A;
  const T = zeros(cols, rows, precisionOf(A));
  const BAND = 32; // rows whose cache lines stay loaded while the columns go by
  for (let first = 0; first < rows; first += BAND) {
    const last = Math.min(first + BAND, rows);
    for (let j = 0; j < cols; j++) for (let i = first; i < last; i++) T.values[j * rows + i] = values[i * cols + j];
  }
  return T;
}

function transposeSparse(A: Sparse): Sparse {
  const { rows, cols, indptr, indices, values } = A;
  const counts = new Uint32Array(cols + 1);
  for (let at = 0; at < indices.length; at++) counts[indices[at] + 1]++;
  const T = sparseWithRowCounts(cols, rows, counts, precisionOf(A));
  const next = T.indptr.slice(0, cols);
  for (let i = 0; i < rows; i++) {
    for (let at = indptr[i]; at < indptr[i + 1]; at++) {
      const to = next[indices[at]]++;
      T.indices[to] = i;
      T.values[to] = values[at];
    }
  }
  return T;
}

/** The listed rows, in that order; a row may repeat. */
export function selectRows<M extends Matrix>(A: M, rows: ArrayLike<number>): Like<M> {
  if (!A.sparse) {
    const D = zeros(rows.length, A.cols, precisionOf(A));
    for (let i = 0; i < rows.length; i++) D.values.set(row(A, rows[i]), i * A.cols);
    return D as Like<M>;
  }
  const counts = new Uint32Array(rows.length + 1);
  for (let i = 0; i < rows.length; i++) counts[i + 1] = A.indptr[rows[i] + 1] - A.indptr[rows[i]];
  const S = sparseWithRowCounts(rows.length, A.cols, counts, precisionOf(A));
  for (let i = 0; i < rows.length; i++) {
    copyEntries(A, A.indptr[rows[i]], A.indptr[rows[i] + 1], S, S.indptr[i]);
  }
  return S as Like<M>;
}

function copyEntries(from: Sparse, first: number, end: number, { indices, values }: Sparse, start: number): void {
  // Making two views costs as much as copying this many entries one by one.
  if (end - first > 100) {
    indices.set(from.indices.subarray(first, end), start);
    values.set(from.values.subarray(first, end), start);
    return;
  }
  for (let at = first, to = start; at < end; at++, to++) {
    indices[to] = from.indices[at];
    values[to] = from.values[at];
  }
}

/** The listed columns, in that order; a column may repeat. */
export function selectColumns<M extends Matrix>(A: M, columns: ArrayLike<number>): Like<M> {
  if (A.sparse) return transposeSparse(selectRows(transposeSparse(A), columns)) as Like<M>;
  const { rows, cols, values } = A;
  const D = zeros(rows, columns.length, precisionOf(A));
  const [picked, to] = [Uint32Array.from(columns), D.values];
  for (let i = 0, at = 0; i < rows; i++)
    for (let j = 0; j < picked.length; j++) to[at++] = values[i * cols + picked[j]];
  return D as Like<M>;
}

/** The blocks one below the other. */
export function stackRows(blocks: readonly Dense[]): Dense {
  const rows = blocks.reduce((total, block) => total + block.rows, 0);
  const A = zeros(rows, blocks[0].cols, precisionOf(blocks[0]));
  let at = 0;
  for (const block of blocks) {
    A.values.set(block.values, at);
    at += block.values.length;
  }
  return A;
}

/** `stackRows` for blocks that are all dense or all sparse. */
export function stackMatrices(blocks: readonly Matrix[]): Matrix {
  const [{ sparse, cols }] = blocks;
  if (!sparse) return stackRows(blocks as Dense[]);
  const lengths = (blocks as Sparse[]).flatMap(({ indptr }) =>
    Array.from(indptr.subarray(1), (end, i) => end - indptr[i]),
  );
  const S = sparseWithRowCounts(lengths.length, cols, Uint32Array.from([0, ...lengths]), precisionOf(blocks[0]));
  let at = 0;
  for (const block of blocks as Sparse[]) {
    copyEntries(block, 0, block.values.length, S, at);
    at += block.values.length;
  }
  return S;
}

/** The blocks side by side. */
export function stackColumns(blocks: readonly Dense[]): Dense {
  return blocks.length === 1 ? copy(blocks[0]) : transposeDense(stackRows(blocks.map(transposeDense)));
}

export interface Triplets {
  i: ArrayLike<number>;
  j: ArrayLike<number>;
  values: ArrayLike<number>;
}

/** Assembles entries given in any order. Repeats of one cell are added, and zeros stay stored. */
export function fromTriplets(rows: number, cols: number, entries: Triplets, precision: Precision = 'float64'): Sparse {
  const { i, j, values } = entries;
  const counts = new Uint32Array(cols + 1);
  for (let at = 0; at < j.length; at++) counts[j[at] + 1]++;
  // Bucketing by column and transposing sorts each row in linear time.
  const byColumn = sparseWithRowCounts(cols, rows, counts, precision);
  const next = byColumn.indptr.slice(0, cols);
  for (let at = 0; at < j.length; at++) {
    const to = next[j[at]]++;
    byColumn.indices[to] = i[at];
    byColumn.values[to] = values[at];
  }
  return addRepeats(transposeSparse(byColumn));
}

function addRepeats(S: Sparse): Sparse {
  const indptr = new Uint32Array(S.rows + 1);
  let kept = 0;
  let previousRow = -1;
  forEachStored(S, (value, i, j) => {
    if (i === previousRow && S.indices[kept - 1] === j) {
      S.values[kept - 1] += value;
      return;
    }
    previousRow = i;
    indptr[i + 1]++;
    S.indices[kept] = j;
    S.values[kept++] = value;
  });
  if (kept === S.values.length) return S;
  for (let i = 0; i < S.rows; i++) indptr[i + 1] += indptr[i];
  return { ...S, indptr, indices: S.indices.slice(0, kept), values: S.values.slice(0, kept) };
}

/** `merge` of the entries wherever either matrix stores one; the other then counts as 0. */
export function mergeSparse(A: Sparse, B: Sparse, merge: (a: number, b: number) => number): Sparse {
  const indptr = new Uint32Array(A.rows + 1);
  const indices = new Uint32Array(A.values.length + B.values.length);
  const values = floats(indices.length, precisionOf(A));
  let [a, b, next] = [0, 0, 0];
  for (let i = 1; i <= A.rows; i++) {
    for (; a < A.indptr[i] || b < B.indptr[i]; next++) {
      const left = a < A.indptr[i] ? A.indices[a] : A.cols;
      const right = b < B.indptr[i] ? B.indices[b] : A.cols;
      indices[next] = Math.min(left, right);
      values[next] = merge(left <= right ? A.values[a++] : 0, right <= left ? B.values[b++] : 0);
    }
    indptr[i] = next;
  }
  return { ...A, indptr, indices: indices.slice(0, next), values: values.slice(0, next) };
}
