/** How alike the fits of one rank cluster the samples. */
import type { Dense } from '../../../core/data/matrix.js';
import {
  agreementCounts,
  consensusCophenetic,
  consensusMatrix,
  consensusTree,
  leafOrder,
  type Progress,
  pac,
} from '../../numerics/clustering/index.js';

export interface Consensus {
  /** The samples in the order of the linkage tree, which is that of the matrix. */
  order: Uint32Array;
  matrix: Dense;
  cophenetic: number | null;
  rawPac: number;
}

export function consensusOf(runs: readonly Int32Array[], progress?: Progress): Consensus {
  const counts = agreementCounts(runs);
  const tree = consensusTree(runs, progress);
  const order = leafOrder(tree);
  return {
    order,
    matrix: consensusMatrix(runs.map((labels) => Int32Array.from(order, (sample) => labels[sample]))),
    cophenetic: consensusCophenetic(tree, counts),
    rawPac: pac(counts, (share) => share > 2 / 9 && share <= 8 / 9),
  };
}

/** Each PAC over the largest. */
export function relativePacs(all: readonly Consensus[]): number[] {
  const largest = Math.max(...all.map(({ rawPac }) => rawPac));
  return all.map(({ rawPac }) => (largest > 0 ? rawPac / largest : 0));
}
