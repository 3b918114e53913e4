/** What the factorizations at one k and η agree on. */
import { type Dense, mapStored, row, zeros } from '../../../../core/data/matrix.js';
import { selectColumns, selectRows } from '../../../../core/data/rearrange.js';
import type { Context, Task } from '../../../contract/context.js';
import {
  clusterMembers,
  condense,
  consensusMatrix,
  copheneticCorrelation,
  kMeans,
  LEFT_OUT,
  linkage,
  numberByFirstMember,
  type Progress,
  pac,
  UNASSIGNED,
} from '../../../numerics/clustering/index.js';
import { multiplyByTranspose } from '../../../numerics/products.js';
import { argmax, extent, isConstant, mean, positions, standardize } from '../../../numerics/statistics/index.js';
import { spectralEmbedding } from './labelling.js';
import type { NetworkLayer } from './network.js';

/** The labels of each factorization, and how much say it has. */
export interface Votes {
  k: number;
  labels: Int32Array[];
  weights: number[];
}

export interface Verdict {
  labels: Int32Array;
  /** One for each subset. */
  pac: number[];
  cophenet: (number | null)[];
}

/** From 1 for the lowest residual error to 0 for the highest. */
export function runWeights(residuals: readonly number[]): number[] {
  const [least, most] = extent(residuals);
  return residuals.map((residual) => (most - least <= 1e-8 + 1e-5 * most ? 1 : (most - residual) / (most - least)));
}

export function consensusOf({ labels, weights }: Votes, subset: ArrayLike<number>, progress?: Progress): Dense {
  const runs = Array.from(subset);
  return consensusMatrix(
    runs.map((run) => labels[run]),
    { weights: runs.map((run) => weights[run]), progress },
  );
}

export const filtered = (C: Dense): Dense => mapStored(C, (share) => (share < 0.5 ? 0 : share));

export const agree: Task<Uint32Array[], Votes, Verdict> = {
  name: 'consensus',
  run(subsets, votes, context) {
    const verdict: Verdict = { labels: new Int32Array(0), pac: [], cophenet: [] };
    for (const [at, subset] of subsets.entries()) {
      const progress = (): void => context.progress(at / subsets.length);
      const C = consensusOf(votes, subset, progress);
      verdict.pac.push(pac(C));
      verdict.cophenet.push(cophenet(C, progress));
      if (at === subsets.length - 1) verdict.labels = finalLabels(C, votes, subset, context);
    }
    return verdict;
  },
};

/** Of complete linkage on one minus the correlation between rows. */
function cophenet(C: Dense, progress: Progress): number | null {
  const n = C.rows;
  const Z = zeros(n, n);
  for (let i = 0; i < n; i++) {
    if (isConstant(row(C, i))) return null;
    row(Z, i).set(standardize(row(C, i)));
  }
  const products = multiplyByTranspose(Z, Z).values;
  const distances = condense(n, (i, j) => 1 - products[i * n + j] / n);
  return copheneticCorrelation(linkage(distances, 'complete', progress), distances);
}

/**
 * Spectral clustering of the filtered consensus. With few factorizations, some samples are in none that has a say.
 * Each would claim a cluster of its own, so they join afterwards, by the equal votes of all factorizations.
 */
function finalLabels(C: Dense, votes: Votes, subset: Uint32Array, context: Context): Int32Array {
  const wasSeen = (i: number): boolean =>
    subset.some((run) => votes.weights[run] > 0 && votes.labels[run][i] !== LEFT_OUT);
  const seen = positions(C.rows).filter(wasSeen);
  const labels = new Int32Array(C.rows).fill(UNASSIGNED);
  if (seen.length === 0) return labels;
  const random = context.random('clusters');
  const { vectors } = spectralEmbedding(selectColumns(selectRows(filtered(C), seen), seen), votes.k, random);
  for (const [at, label] of kMeans(vectors, votes.k, random).labels.entries()) labels[seen[at]] = label;
  if (seen.length === C.rows) return labels;
  const [equalVotes, clusters] = [consensusMatrix(votes.labels), clusterMembers(labels)];
  const join = (i: number): number => {
    const shares = clusters.map((members) => meanWith(equalVotes, i, members));
    return shares.some((share) => share > 0) ? argmax(shares) : UNASSIGNED;
  };
  return numberByFirstMember(labels.map((label, i) => (label < 0 ? join(i) : label)));
}

/** The mean consensus of sample i with the other `members`; 0 if there are none. */
function meanWith(C: Dense, i: number, members: readonly number[]): number {
  return mean(members.filter((j) => j !== i).map((j) => C.values[i * C.cols + j])) || 0;
}

export function confidences(C: Dense, labels: Int32Array): Float64Array {
  const clusters = clusterMembers(labels);
  return Float64Array.from(labels, (label, i) => meanWith(C, i, clusters[label] ?? []));
}

/** Σ λ · (the similarities of the pairs within clusters) */
export function quality(layers: readonly NetworkLayer[], labels: Int32Array): number {
  let total = 0;
  for (const members of clusterMembers(labels)) {
    for (const { A, weight } of layers) {
      for (const [at, i] of members.entries())
        for (let b = 0; b < at; b++) total += weight * A.values[i * A.cols + members[b]];
    }
  }
  return total;
}
