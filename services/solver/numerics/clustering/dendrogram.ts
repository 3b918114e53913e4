/** The tree that hierarchical clustering builds, and what can be read from it. */
import { pearson } from '../statistics/moments.js';
import { positions } from '../statistics/order.js';
import { type Condensed, pairIndex } from './distances.js';
import { numberByFirstMember } from './labels.js';

/** As in SciPy: the samples are the nodes below `size`, and merge m makes node `size + m`. Heights ascend. */
export interface Dendrogram {
  size: number;
  merges: { left: number; right: number; height: number; count: number }[];
}

/** The clusters that hold samples `a` and `b` become one. */
export interface Join {
  a: number;
  b: number;
  height: number;
}

/** The tree of `size − 1` joins, made in the given order. */
export function dendrogramOf(size: number, joins: readonly Join[]): Dendrogram {
  const tree: Dendrogram = { size, merges: [] };
  const parent = positions(size + joins.length);
  const root = (sample: number): number => {
    let node = sample;
    while (parent[node] !== node) node = parent[node] = parent[parent[node]];
    return node;
  };
  for (const { a, b, height } of joins) {
    const [left, right] = [root(a), root(b)].sort((x, y) => x - y);
    parent[left] = parent[right] = size + tree.merges.length;
    tree.merges.push({ left, right, height, count: samplesUnder(tree, left) + samplesUnder(tree, right) });
  }
  return tree;
}

export function samplesUnder({ size, merges }: Dendrogram, node: number): number {
  return node < size ? 1 : merges[node - size].count;
}

/** The samples from left to right, so that every cluster is a contiguous stretch. */
export function leafOrder(tree: Dendrogram): Uint32Array {
  const starts = firstPlaces(tree);
  const order = new Uint32Array(tree.size);
  for (let sample = 0; sample < tree.size; sample++) order[starts[sample]] = sample;
  return order;
}

/** Labels for `count` clusters (at most one a sample), numbered in order of their first members. */
export function cutTree({ size, merges }: Dendrogram, count: number): Int32Array {
  const top = positions(size + merges.length);
  for (let m = size - count - 1; m >= 0; m--) top[merges[m].left] = top[merges[m].right] = top[size + m];
  return numberByFirstMember(top.subarray(0, size));
}

/** Pearson's correlation of each pair's distance with the height at which it merges. Null if either is constant. */
export function copheneticCorrelation(tree: Dendrogram, distances: Condensed): number | null {
  const [order, starts] = [leafOrder(tree), firstPlaces(tree)];
  const heights = new Float64Array(distances.values.length);
  for (const { left, right, height, count } of tree.merges) {
    const [first, middle] = [starts[left], starts[right]];
    for (let a = first; a < middle; a++) {
      for (let b = middle; b < first + count; b++) heights[pairIndex(tree.size, order[a], order[b])] = height;
    }
  }
  return pearson(distances.values, heights);
}

/** Where each node's stretch of the leaf order begins. */
function firstPlaces(tree: Dendrogram): Uint32Array {
  const { size, merges } = tree;
  const starts = new Uint32Array(size + merges.length);
  for (let m = merges.length - 1; m >= 0; m--) {
    starts[merges[m].left] = starts[size + m];
    starts[merges[m].right] = starts[size + m] + samplesUnder(tree, merges[m].left);
  }
  return starts;
}
