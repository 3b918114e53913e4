/** How far two labellings of the same samples agree. Labels are opaque here: −1 is a cluster like any other. */
import { forEachStored, type Sparse } from '../../../core/data/matrix.js';
import { fromTriplets } from '../../../core/data/rearrange.js';
import { clusterSizes, encodeLabels } from './labels.js';

/** How many samples each cluster (a row) shares with each class (a column), both in order of first appearance. */
export interface Contingency<A = unknown, B = unknown> {
  counts: Sparse;
  clusters: A[];
  classes: B[];
  clusterSizes: number[];
  classSizes: number[];
  samples: number;
}

export function contingency<A, B>(clusters: ArrayLike<A>, classes: ArrayLike<B>): Contingency<A, B> {
  if (clusters.length !== classes.length) throw new RangeError('The labellings differ in length');
  const [rows, columns] = [encodeLabels(clusters), encodeLabels(classes)];
  const entries = { i: rows.labels, j: columns.labels, values: new Uint8Array(clusters.length).fill(1) };
  return {
    counts: fromTriplets(rows.names.length, columns.names.length, entries),
    clusters: rows.names,
    classes: columns.names,
    clusterSizes: clusterSizes(rows.labels),
    classSizes: clusterSizes(columns.labels),
    samples: clusters.length,
  };
}

/** The share of samples that belong to the largest class of their cluster. */
export function purity(clusters: ArrayLike<unknown>, classes: ArrayLike<unknown>): number {
  const { counts, samples } = contingency(clusters, classes);
  const largest = new Float64Array(counts.rows);
  forEachStored(counts, (count, i) => {
    largest[i] = Math.max(largest[i], count);
  });
  return largest.reduce((total, count) => total + count, 0) / samples;
}

/** Mutual information over the arithmetic mean of the two entropies; 1 if both are 0. */
export function normalizedMutualInformation(a: ArrayLike<unknown>, b: ArrayLike<unknown>): number {
  const { counts, clusterSizes, classSizes, samples } = contingency(a, b);
  const entropy = (sizes: ArrayLike<number>): number =>
    Array.from(sizes).reduce((total, size) => total - (size / samples) * Math.log(size / samples), 0);
  const both = entropy(clusterSizes) + entropy(classSizes);
  return both === 0 ? 1 : Math.min(Math.max((2 * (both - entropy(counts.values))) / both, 0), 1);
}

/** Hubert and Arabie's index: 1 for the same partition, 0 on average for unrelated ones. */
export function adjustedRandIndex(a: ArrayLike<unknown>, b: ArrayLike<unknown>): number {
  const { inA, inB, inBoth, all } = pairsTogether(a, b);
  if (inA === inBoth && inB === inBoth) return 1;
  const expected = (inA * inB) / all;
  return (inBoth - expected) / ((inA + inB) / 2 - expected);
}

/** Of the pairs that either labelling puts together, the share that both do; 1 if there are none. */
export function pairJaccard(a: ArrayLike<unknown>, b: ArrayLike<unknown>): number {
  const { inA, inB, inBoth } = pairsTogether(a, b);
  return inA + inB === 0 ? 1 : inBoth / (inA + inB - inBoth);
}

function pairsTogether(a: ArrayLike<unknown>, b: ArrayLike<unknown>) {
  const { counts, clusterSizes, classSizes, samples } = contingency(a, b);
  const pairs = (sizes: ArrayLike<number>): number =>
    Array.from(sizes).reduce((total, size) => total + (size * (size - 1)) / 2, 0);
  return { inA: pairs(clusterSizes), inB: pairs(classSizes), inBoth: pairs(counts.values), all: pairs([samples]) };
}
