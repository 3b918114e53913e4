/** A rank's results at the full shape of X, with its labels. */
import { dense } from '../../../core/data/matrix.js';
import {
  type LabelledArray,
  labelled,
  labelledVector,
  labelsOrPositions,
  numberedLabels,
  selectLabels,
} from '../../../core/data/value.js';
import { transposed } from '../../numerics/products.js';
import { type Problem, restoreRows } from './problem.js';
import type { Rank } from './search.js';

export type LabelledFactors = { W: LabelledArray; H: LabelledArray } & Record<string, LabelledArray>;

export function labelledFactors({ k, model }: Rank, X: LabelledArray, { kept }: Problem): LabelledFactors {
  const components = numberedLabels('component', k);
  const W = labelled(restoreRows(model.W, kept.rows, X.shape[0]), X.labels[0], components);
  const H = labelled(transposed(restoreRows(model.F, kept.columns, X.shape[1])), components, X.labels[1]);
  if (!model.biases) return { W, H };
  const vector = (values: Float64Array, lines: Uint32Array, axis: number): LabelledArray =>
    labelledVector(restoreRows(dense(values.length, 1, values), lines, X.shape[axis]).values, X.labels[axis]);
  return { W, H, bu: vector(model.biases.rows, kept.rows, 0), bi: vector(model.biases.columns, kept.columns, 1) };
}

/** Pruning and reordering move the columns, so unlabelled ones are named by their positions in X. */
export function keptColumnLabels(X: LabelledArray, { kept }: Problem): string[] {
  const all = labelsOrPositions(X, 1);
  return Array.from(kept.columns, (j) => all[j]);
}

export function consensusMatrices(ranks: readonly Rank[], X: LabelledArray, problem: Problem): LabelledArray[] {
  const names = keptColumnLabels(X, problem);
  return ranks.flatMap(({ consensus }) => {
    const labels = consensus && selectLabels(names, consensus.order);
    return consensus ? labelled(consensus.matrix, labels, labels) : [];
  });
}
