/** Label vectors: one integer a sample, clusters numbered from 0. */
import type { Dense } from '../../../core/data/matrix.js';
import { argsort, extent } from '../statistics/order.js';

/** The label of a sample in no cluster. It agrees with no other sample, not even another of its kind. */
export const UNASSIGNED = -1;

/** For each row (or column) of a factor, the position of its first largest entry. */
export function argmaxLabels(factor: Dense, samples: 'rows' | 'columns' = 'rows'): Int32Array {
  const { rows, cols, values } = factor;
  const [count, length, start, step] = samples === 'rows' ? [rows, cols, cols, 1] : [cols, rows, 1, cols];
  const labels = new Int32Array(count);
  for (let sample = 0; sample < count; sample++) {
    let largest = Number.NEGATIVE_INFINITY;
    for (let t = 0, at = sample * start; t < length; t++, at += step) {
      if (!(values[at] > largest)) continue;
      largest = values[at];
      labels[sample] = t;
    }
  }
  return labels;
}

/** Any values as labels, numbered in order of first appearance: `values[i]` is `names[labels[i]]`. */
export function encodeLabels<T>(values: ArrayLike<T>): { labels: Int32Array; names: T[] } {
  const codes = new Map<T, number>();
  const labels = new Int32Array(values.length).map((_, i) => {
    if (!codes.has(values[i])) codes.set(values[i], codes.size);
    return codes.get(values[i]) as number;
  });
  return { labels, names: [...codes.keys()] };
}

/** The same clusters, numbered in order of their first members. Negative labels stay. */
export function numberByFirstMember(labels: ArrayLike<number>): Int32Array {
  const { labels: codes, names } = encodeLabels(labels);
  let next = 0;
  const numbers = names.map((name) => (name < 0 ? name : next++));
  return codes.map((code) => numbers[code]);
}

/** Whether two label vectors differ only in how they number the clusters. */
export function samePartition(a: ArrayLike<number>, b: ArrayLike<number>): boolean {
  const [first, second] = [numberByFirstMember(a), numberByFirstMember(b)];
  return first.length === second.length && first.every((label, i) => label === second[i]);
}

/** One more than the largest label. */
export function clusterCount(labels: ArrayLike<number>): number {
  return Math.max(extent(labels)[1] + 1, 0);
}

/** The samples of each cluster, in ascending order. */
export function clusterMembers(labels: ArrayLike<number>, count = clusterCount(labels)): number[][] {
  const members = Array.from({ length: count }, (): number[] => []);
  for (let i = 0; i < labels.length; i++) if (labels[i] >= 0) members[labels[i]].push(i);
  return members;
}

export function clusterSizes(labels: ArrayLike<number>, count = clusterCount(labels)): number[] {
  return clusterMembers(labels, count).map((members) => members.length);
}

/** The samples cluster by cluster, the unassigned last: an order for a heat map. */
export function orderByCluster(labels: ArrayLike<number>): Uint32Array {
  return argsort(new Uint32Array(labels));
}
