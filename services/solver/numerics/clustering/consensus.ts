/** How often the runs of an ensemble put two samples in one cluster. */
import { type Dense, tabulate, zeros } from '../../../core/data/matrix.js';
import type { Progress } from './distances.js';
import { clusterMembers, encodeLabels } from './labels.js';

/** One label vector a run, all of one length. */
export type Runs = readonly ArrayLike<number>[];

/** The label of a sample that a run did not see. That run has no say on the sample's pairs. */
export const LEFT_OUT = -2;

/** Samples that every run labels alike. A stable ensemble has few groups, however many samples it has. */
export interface SampleGroups {
  groupOf: Int32Array;
  members: number[][];
  /** The label of group g in run r is at `g * runs.length + r`. */
  labels: Int32Array;
}

export function groupEqualSamples(runs: Runs): SampleGroups {
  const keys = Array.from({ length: runs[0].length }, (_, i) => runs.map((run) => run[i]).join());
  const groupOf = encodeLabels(keys).labels;
  const members = clusterMembers(groupOf);
  const labels = new Int32Array(members.length * runs.length);
  for (const [g, [first]] of members.entries()) {
    for (const [r, run] of runs.entries()) labels[g * runs.length + r] = run[first];
  }
  return { groupOf, members, labels };
}

/**
 * Entry (i, j) is the weighted share of the runs that saw both samples in which they have one label: 0 if no run did,
 * and 1 on the diagonal. For scores and a tree without this n x n matrix, see `agreementCounts` and `consensusTree`.
 */
export function consensusMatrix(runs: Runs, options: { weights?: ArrayLike<number>; progress?: Progress } = {}): Dense {
  const { groupOf, members, labels } = groupEqualSamples(runs);
  const [groups, count] = [members.length, runs.length];
  const weights = options.weights ? new Float64Array(options.weights) : new Float64Array(count).fill(1);
  const shares = zeros(groups, groups).values;
  for (let g = 0; g < groups; g++) {
    for (let h = 0; h <= g; h++) {
      let [together, seen] = [0, 0];
      for (let r = 0; r < count; r++) {
        const a = labels[g * count + r];
        const b = labels[h * count + r];
        if (a === LEFT_OUT || b === LEFT_OUT) continue;
        seen += weights[r];
        together += weights[r] * (+(a === b) & +(a >= 0));
      }
      shares[g * groups + h] = shares[h * groups + g] = seen > 0 ? together / seen : 0;
    }
    options.progress?.(((g + 1) / groups) ** 2);
  }
  return tabulate(groupOf.length, groupOf.length, (i, j) => (i === j ? 1 : shares[groupOf[i] * groups + groupOf[j]]));
}

/** The distribution of a consensus matrix's entries: `pairs[t]` pairs i < j share a label in exactly t runs. */
export interface AgreementCounts {
  samples: number;
  pairs: Float64Array;
}

/** For runs that left no sample out. Takes O(groups² · runs) time and linear memory. */
export function agreementCounts(runs: Runs, progress?: Progress): AgreementCounts {
  const { groupOf, members, labels } = groupCompleteRuns(runs);
  const count = runs.length;
  const pairs = new Float64Array(count + 1);
  for (const [g, { length: size }] of members.entries()) {
    const own = labels.slice(g * count, (g + 1) * count).map((label) => (label < 0 ? LEFT_OUT : label));
    for (let h = 0; h <= g; h++) {
      let together = 0;
      for (let r = 0; r < count; r++) together += +(own[r] === labels[h * count + r]);
      pairs[together] += h === g ? (size * (size - 1)) / 2 : size * members[h].length;
    }
    progress?.(((g + 1) / members.length) ** 2);
  }
  return { samples: groupOf.length, pairs };
}

export function groupCompleteRuns(runs: Runs): SampleGroups {
  const groups = groupEqualSamples(runs);
  if (groups.labels.includes(LEFT_OUT)) throw new RangeError('Runs that leave samples out need consensusMatrix');
  return groups;
}

/** The proportion of ambiguous clustering: the share of pairs whose consensus is neither low nor high. */
export function pac(
  consensus: Dense | AgreementCounts,
  isAmbiguous: (share: number) => boolean = (share) => share > 0.1 && share < 0.9,
): number {
  return meanOverPairs(consensus, (share) => Number(isAmbiguous(share)));
}

/** Kim and Park's mean of 4 (C − ½)² over all entries: 1 if all runs agree, near 0 if they toss coins. */
export function dispersion(consensus: Dense | AgreementCounts): number {
  const n = 'pairs' in consensus ? consensus.samples : consensus.rows;
  return (1 + (n - 1) * meanOverPairs(consensus, (share) => 4 * (share - 0.5) ** 2)) / n;
}

/** The mean of `score` over the consensus of all pairs i < j; 0 if there is no pair. */
export function meanOverPairs(consensus: Dense | AgreementCounts, score: (share: number) => number): number {
  const n = 'pairs' in consensus ? consensus.samples : consensus.rows;
  let total = 0;
  if ('pairs' in consensus) {
    const runs = consensus.pairs.length - 1;
    for (const [together, pairs] of consensus.pairs.entries()) total += pairs * score(together / runs);
  } else {
    for (let i = 0; i < n; i++) for (let j = i + 1; j < n; j++) total += score(consensus.values[i * n + j]);
  }
  return n < 2 ? 0 : total / ((n * (n - 1)) / 2);
}
