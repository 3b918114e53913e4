/** What several runs agree on: clusters of patients or variants, and each variant's score in each patient cluster. */
import { type Dense, zeros } from '../../../../core/data/matrix.js';
import {
  agreementCounts,
  argmaxLabels,
  clusterMembers,
  clusterSizes,
  condense,
  consensusMatrix,
  consensusTree,
  cutTree,
  type Dendrogram,
  dispersion,
  groupEqualSamples,
  linkageInPairOrder,
  type Progress,
} from '../../../numerics/clustering/index.js';
import { positions } from '../../../numerics/statistics/order.js';
import { LEAST_CLUSTER_SIZE } from './checks.js';
import type { Run } from './iteration.js';

/** Up to this many items, the tree breaks its many ties exactly as the original does, in quadratic memory. */
const MOST_FOR_PLAIN_LINKAGE = 500;

export const patientLabels = (runs: readonly Run[]): Int32Array[] => runs.map(({ V }) => argmaxLabels(V));
export const variantLabels = (runs: readonly Run[]): Int32Array[] => runs.map(({ Ut }) => argmaxLabels(Ut, 'columns'));

export function rho(labels: Int32Array[], progress: Progress): number {
  return dispersion(agreementCounts(labels, progress));
}

/** Average linkage on 1 − consensus, cut at k, or at fewer if a cluster would be too small. */
export function consensusClusters(labels: Int32Array[], k: number, progress: Progress): Int32Array {
  const tree = labels[0].length > MOST_FOR_PLAIN_LINKAGE ? consensusTree(labels, progress) : plainTree(labels);
  for (let count = k; ; count--) {
    const clusters = cutTree(tree, count);
    if (count === 1 || clusterSizes(clusters).every((size) => size >= LEAST_CLUSTER_SIZE)) return clusters;
  }
}

function plainTree(labels: Int32Array[]): Dendrogram {
  const { rows, values } = consensusMatrix(labels);
  return linkageInPairOrder(
    condense(rows, (a, b) => 1 - values[a * rows + b]),
    'average',
  );
}

/**
 * Ω: for each variant and cluster, the median over its patients of the mean over runs of (U S)[variant, label].
 * Patients whom all runs label alike have one value, so the median is taken over such groups.
 */
export function scores(runs: readonly Run[], clusters: Int32Array, progress: Progress): Dense {
  const labels = patientLabels(runs);
  const members = clusterMembers(clusters);
  const n = runs[0].Pt.cols;
  const omega = zeros(n, members.length);
  for (const [z, patients] of members.entries()) {
    const groups = groupEqualSamples(labels.map((run) => patients.map((j) => run[j])));
    const sizes = groups.members.map(({ length }) => length);
    const [values, order] = [new Float64Array(sizes.length), Array.from(positions(sizes.length))];
    const byValue = (g: number, h: number): number => values[g] - values[h];
    for (let s = 0; s < n; s++) {
      for (let g = 0; g < sizes.length; g++) {
        let total = 0;
        for (let r = 0; r < runs.length; r++) total += runs[r].Pt.values[groups.labels[g * runs.length + r] * n + s];
        values[g] = total / runs.length;
      }
      omega.values[s * omega.cols + z] = weightedMedian(values, order.sort(byValue), sizes, patients.length);
      if (s % 1024 === 0) progress(1);
    }
  }
  return omega;
}

function weightedMedian(values: Float64Array, ascending: number[], sizes: number[], total: number): number {
  let [at, below] = [0, sizes[ascending[0]]];
  while (2 * below < total) below += sizes[ascending[++at]];
  return 2 * below > total ? values[ascending[at]] : (values[ascending[at]] + values[ascending[at + 1]]) / 2;
}
