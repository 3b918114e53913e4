/** Average linkage on 1 − consensus, straight from the label vectors: memory stays linear in the samples. */
import { type AgreementCounts, groupCompleteRuns, meanOverPairs, type Runs, type SampleGroups } from './consensus.js';
import { type Dendrogram, dendrogramOf, type Join, samplesUnder } from './dendrogram.js';
import type { Progress } from './distances.js';
import { clusterCount } from './labels.js';
import { byHeight, type Clusters, joinByChain } from './linkage.js';

/** For runs that left no sample out. Takes O(groups² · runs) time. */
export function consensusTree(runs: Runs, progress?: Progress): Dendrogram {
  const groups = groupCompleteRuns(runs);
  const { members } = groups;
  // No sample is closer to a member of a group than its other members are, so each group is joined first.
  const within = members.flatMap(([a, ...others]): Join[] => {
    const height = 1 - runs.filter((run) => run[a] >= 0).length / runs.length;
    return others.map((b) => ({ a, b, height }));
  });
  const between = joinByChain(tallyClusters(groups, runs.length), progress).map(({ a, b, height }) => ({
    a: members[a][0],
    b: members[b][0],
    height,
  }));
  return dendrogramOf(runs[0].length, [...within, ...between].sort(byHeight));
}

/**
 * The cophenetic correlation of `consensusTree`; null if all pairs agree equally often. Each height is the mean of the
 * distances that it stands for, so the correlation is the ratio of the two standard deviations.
 */
export function consensusCophenetic(tree: Dendrogram, counts: AgreementCounts): number | null {
  if (counts.pairs.filter((pairs) => pairs > 0).length < 2) return null;
  const meanShare = meanOverPairs(counts, (share) => share);
  const variance = meanOverPairs(counts, (share) => (share - meanShare) ** 2);
  let squares = 0;
  for (const { left, right, height } of tree.merges) {
    squares += samplesUnder(tree, left) * samplesUnder(tree, right) * (1 - height - meanShare) ** 2;
  }
  return Math.min(1, Math.sqrt(squares / ((tree.size * (tree.size - 1)) / 2) / variance));
}

/**
 * A cluster as its tally: how many members carry each (run, label). The dot product of two tallies counts the
 * agreements between their members.
 */
function tallyClusters({ members, labels }: SampleGroups, runs: number): Clusters {
  const width = clusterCount(labels);
  const sizes = members.map(({ length }) => length);
  const slots = members.map((_, g) =>
    labels
      .subarray(g * runs, (g + 1) * runs)
      .map((label, r) => (label < 0 ? label : r * width + label))
      .filter((slot) => slot >= 0),
  );
  const counts = slots.map(({ length }, g) => new Int32Array(length).fill(sizes[g]));
  const unfolded = new Int32Array(runs * width);
  const unfold = (...clusters: number[]): void => {
    unfolded.fill(0);
    for (const c of clusters) for (const [at, slot] of slots[c].entries()) unfolded[slot] += counts[c][at];
  };
  const active = members.map((_, g) => g);
  return {
    active,
    distancesFrom(a) {
      unfold(a);
      return (b) => {
        const slot = slots[b];
        const count = counts[b];
        let agreements = 0;
        for (let at = 0; at < slot.length; at++) agreements += unfolded[slot[at]] * count[at];
        return 1 - agreements / (runs * sizes[a] * sizes[b]);
      };
    },
    absorb(kept, gone) {
      active.splice(active.indexOf(gone), 1);
      unfold(kept, gone);
      slots[kept] = Int32Array.from(new Set([...slots[kept], ...slots[gone]]));
      counts[kept] = slots[kept].map((slot) => unfolded[slot]);
      sizes[kept] += sizes[gone];
    },
  };
}
