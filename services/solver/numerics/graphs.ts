/** What graph methods share. `A` is a symmetric adjacency matrix that stores a self-loop once. No native code is loaded. */
import { floats, mapStored, precisionOf, type Sparse } from '../../core/data/matrix.js';
import { mergeSparse, transpose } from '../../core/data/rearrange.js';

/** The weight at each node. With `loops` 1 these are the row sums; modularity counts a self-loop twice. */
export function degrees(A: Sparse, loops: 1 | 2 = 1): Float64Array {
  const totals = new Float64Array(A.rows);
  const { indptr, indices, values } = A;
  for (let i = 0; i < A.rows; i++) {
    for (let at = indptr[i]; at < indptr[i + 1]; at++) totals[i] += indices[at] === i ? loops * values[at] : values[at];
  }
  return totals;
}

/** D^-½ A D^-½. Isolated nodes keep rows and columns of zeros. */
export function normalizedAdjacency(A: Sparse): Sparse {
  const scales = inverseRoots(degrees(A));
  return mapStored(A, (weight, i, j) => weight * (scales[i] * scales[j]));
}

/** 1/√k, and 0 where k is 0. */
export function inverseRoots(values: Float64Array): Float64Array {
  return values.map((value) => (value > 0 ? 1 / Math.sqrt(value) : 0));
}

/**
 * Newman's Q of the groups 0, 1, … in `labels`. One partition gives the same bits however its groups are numbered.
 * `k` is `degrees(A, 2)`, for callers that score many partitions.
 */
export function modularity(A: Sparse, labels: Int32Array | Uint32Array, k: Float64Array = degrees(A, 2)): number {
  const { indptr, indices, values } = A;
  let [inside, total, groups] = [0, 0, 0];
  for (let i = 0; i < A.rows; i++) {
    const label = labels[i];
    let own = 0;
    for (let at = indptr[i], end = indptr[i + 1]; at < end && indices[at] <= i; at++) {
      own += values[at] * +(labels[indices[at]] === label);
    }
    inside += 2 * own;
    total += k[i];
    groups = Math.max(groups, label + 1);
  }
  const volumes = new Float64Array(groups);
  for (let i = 0; i < A.rows; i++) volumes[labels[i]] += k[i];
  return inside / total - volumes.sort().reduce((sum, volume) => sum + (volume / total) ** 2, 0);
}

/** The undirected graph of any non-negative square matrix: each pair gets the larger of its two weights. */
export function symmetrized(directed: Sparse): Sparse {
  return mergeSparse(directed, transpose(directed), Math.max);
}

/** A with a self-loop of weight 1 at every node that has none. */
export function withSelfLoops(A: Sparse): Sparse {
  const indptr = new Uint32Array(A.rows + 1).map((_, i) => i);
  const identity = { ...A, indptr, indices: indptr.slice(0, -1), values: floats(A.rows, precisionOf(A)).fill(1) };
  return mergeSparse(A, identity, (weight, loop) => weight || loop);
}

/** The entries of A² where A stores one. Each edge walks the shorter of its ends' rows, so hubs stay cheap. */
export function commonNeighbours(A: Sparse): Sparse {
  const { indptr, indices, values } = A;
  const length = (i: number): number => indptr[i + 1] - indptr[i];
  const half = { ...A, values: floats(values.length, precisionOf(A)) };
  const unfolded = new Float64Array(A.cols);
  for (let i = 0; i < A.rows; i++) {
    for (let at = indptr[i]; at < indptr[i + 1]; at++) unfolded[indices[at]] = values[at];
    for (let at = indptr[i]; at < indptr[i + 1]; at++) {
      const j = indices[at];
      if ((length(j) - length(i) || j - i) > 0) continue;
      let paths = 0;
      for (let step = indptr[j]; step < indptr[j + 1]; step++) paths += values[step] * unfolded[indices[step]];
      half.values[at] = paths;
    }
    for (let at = indptr[i]; at < indptr[i + 1]; at++) unfolded[indices[at]] = 0;
  }
  return symmetrized(half);
}
