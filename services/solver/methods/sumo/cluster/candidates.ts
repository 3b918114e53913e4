/** The clusterings at each k and η, scored, and the choice among them. */
import { adjustedRandIndex, LEFT_OUT } from '../../../numerics/clustering/index.js';
import { mean, median } from '../../../numerics/statistics/index.js';
import { quality, type Verdict, type Votes } from './consensus.js';
import type { Factorization } from './factorize.js';
import type { NetworkLayer } from './network.js';

export interface Trial {
  k: number;
  sparsity: number;
  runs: Factorization[];
  votes: Votes;
}

export interface Candidate extends Trial {
  verdict: Verdict;
  /** Of each factorization with the final labels. */
  agreements: number[];
  scores: { quality: number; pac: number; cophenet: number | null; silhouette: number; agreement: number };
}

export function score(trial: Trial, verdict: Verdict, layers: readonly NetworkLayer[]): Candidate {
  const agreements = trial.runs.map(({ labels }) => {
    const wasSampled = (_: number, i: number): boolean => labels[i] !== LEFT_OUT;
    return adjustedRandIndex(labels.filter(wasSampled), verdict.labels.filter(wasSampled));
  });
  const cophenets = verdict.cophenet.filter((value) => value !== null);
  const scores = {
    quality: quality(layers, verdict.labels),
    pac: median(verdict.pac),
    cophenet: cophenets.length > 0 ? median(cophenets) : null,
    silhouette: mean(trial.runs.map(({ silhouette }) => silhouette)),
    agreement: mean(agreements),
  };
  return { ...trial, verdict, agreements, scores };
}

/** For each k, in ascending order, the first candidate of the highest quality. */
export function bestOfEachK(candidates: readonly Candidate[]): Candidate[] {
  const best = new Map<number, Candidate>();
  for (const candidate of candidates) {
    if (candidate.scores.quality > (best.get(candidate.k)?.scores.quality ?? -1)) best.set(candidate.k, candidate);
  }
  return [...best.values()];
}

export function mostStable(winners: readonly Candidate[]): Candidate {
  // Perfect trees differ from 1 by rounding, which must not choose k.
  const cophenet = ({ scores }: Candidate): number => Math.round(1e9 * (scores.cophenet ?? -1));
  return winners.toSorted((a, b) => a.scores.pac - b.scores.pac || cophenet(b) - cophenet(a) || a.k - b.k)[0];
}
