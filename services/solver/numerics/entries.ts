import type { Matrix } from '../../core/data/matrix.js';

/** Reads single entries of A, by bisection if it is sparse. */
export function entryReader(A: Matrix): (i: number, j: number) => number {
  if (!A.sparse) return (i, j) => A.values[i * A.cols + j];
  return (i, j) => {
    let [low, high] = [A.indptr[i], A.indptr[i + 1]];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (A.indices[middle] === j) return A.values[middle];
      if (A.indices[middle] < j) low = middle + 1;
      else high = middle;
    }
    return 0;
  };
}
