/** Lists of weighted edges, and their sums over many networks. */
import { columnAt, type Matrix, rowEnd, type Sparse, toSparse, zeros } from '../../../core/data/matrix.js';
import { fromTriplets, mergeSparse } from '../../../core/data/rearrange.js';

export interface Edges {
  i: Uint32Array;
  j: Uint32Array;
  values: Float64Array;
}

export function firstEdges({ i, j, values }: Edges, count: number): Edges {
  return { i: i.subarray(0, count), j: j.subarray(0, count), values: values.subarray(0, count) };
}

/** Of a symmetric matrix, only those on and above the diagonal. */
export function storedEdges(
  A: Matrix,
  { isSymmetric, keepsZeros }: Record<'isSymmetric' | 'keepsZeros', boolean>,
): Edges {
  const room = isSymmetric && !A.sparse ? (A.values.length + A.rows) / 2 : A.values.length;
  const edges = { i: new Uint32Array(room), j: new Uint32Array(room), values: new Float64Array(room) };
  const { rows, cols, values } = A;
  let count = 0;
  for (let i = 0; i < rows; i++) {
    const least = isSymmetric ? i : 0;
    for (let at = A.sparse ? A.indptr[i] : i * cols + least, end = rowEnd(A, i); at < end; at++) {
      const j = columnAt(A, i, at);
      edges.i[count] = i;
      edges.j[count] = j;
      edges.values[count] = values[at];
      count += +(j >= least) & +(keepsZeros || values[at] !== 0);
    }
  }
  return firstEdges(edges, count);
}

/** Up to this many nodes, a table of all pairs is small, and much faster than merging sparse matrices. */
const TABLE_UP_TO = 1024;

/** Adds up positive weights between n nodes. */
export function edgeSums(n: number): { add(edges: Edges): void; total(): Sparse } {
  if (n > TABLE_UP_TO) {
    let sums = fromTriplets(n, n, { i: [], j: [], values: [] });
    return {
      add(edges) {
        sums = mergeSparse(sums, fromTriplets(n, n, edges), (a, b) => a + b);
      },
      total: () => sums,
    };
  }
  const table = zeros(n, n);
  return {
    add({ i, j, values }) {
      for (let e = 0; e < values.length; e++) table.values[i[e] * n + j[e]] += values[e];
    },
    total: () => toSparse(table),
  };
}
