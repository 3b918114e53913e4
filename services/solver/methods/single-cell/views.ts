/** Several matrices measured on the same cells: what `jrsickls` and `mowgli` declare and check alike. */
import { type Dense, type Precision, toDense, withPrecision } from '../../../core/data/matrix.js';
import { selectRows } from '../../../core/data/rearrange.js';
import type { NumbersSummary } from '../../../core/data/summary.js';
import type { LabelledArray } from '../../../core/data/value.js';
import { invalidInput, invalidParameter } from '../../../core/errors.js';
import { listSome, quote } from '../../../core/wording.js';
import type { Named } from '../../contract/inputs.js';
import { param } from '../../contract/params.js';
import { type Axis, align, axisOf, requirePartners } from '../shared/align.js';

export const EMBEDDING_PARAMS = {
  n_clusters: param.optional(param.integer({ minimum: 1 }), {
    description: 'Clusters to find in the embedding by k-means. null: each cell goes to its strongest factor.',
  }),
  n_top_features: param.integer({ minimum: 1, default: 10, description: 'Features to list for each view and factor.' }),
};

export const EMBEDDING_ARTIFACTS = {
  embedding: 'Cells by factors.',
  'loadings_{view}': 'Features by factors, for each view.',
  top_features: 'The heaviest features of each factor in each view.',
  assignments: 'The cluster of each cell, from 0.',
};

export const EMBEDDING_FIGURES = {
  loss: 'The loss as the fit went on.',
  embedding: 'The cells on the first two principal axes of the embedding, coloured by cluster.',
  factors: 'A heat map of the embedding.',
  'top_features_{view}': 'The heaviest features of each factor, for each view.',
};

/**
 * The number of cells, or the most there can be where labels will decide. Refuses views that cannot hold the same
 * cells, and a view without data.
 */
export function countCells(views: readonly Named<NumbersSummary>[], cellAxis: 0 | 1, clusters: number | null): number {
  const counts = views.map(({ shape }) => shape[cellAxis]);
  if (new Set(counts).size > 1 && !views.every(({ labelled }) => labelled[cellAxis])) {
    const lines = ['rows', 'columns'][cellAxis];
    throw invalidInput(
      `inputs.views must have the same cells as their ${lines}; found ${counts.join(', ')} ${lines}. ` +
        'Label the cells, or give a view that is turned the other way with "transpose": true.',
    );
  }
  const empty = views.find(({ nonZeros }) => nonZeros === 0);
  if (empty) throw invalidInput(`The view ${quote(empty.name)} of inputs.views has no entry above zero. Leave it out.`);
  const cells = Math.min(...counts);
  if (clusters !== null && clusters > cells) {
    throw invalidParameter(`params.n_clusters is ${clusters}, but there are only ${cells} cells.`);
  }
  return cells;
}

/** The item of a list input that goes with each view: by name if all bear names of views, otherwise in order. */
export function byView<T extends { name: string }>(
  field: string,
  views: readonly { name: string }[],
  items: readonly T[] = [],
): (T | undefined)[] {
  const names = views.map(({ name }) => name);
  if (items.every(({ name }) => names.includes(name))) return names.map((name) => items.find((it) => it.name === name));
  if (items.length === views.length) return [...items];
  throw invalidInput(
    `inputs.${field} lists ${items.length} for ${views.length} views. ` +
      `Give one for each view, or name each after its view: ${listSome(names)}.`,
  );
}

export function viewAxis(view: Named<LabelledArray>, axis: 0 | 1): Axis {
  return axisOf(view, axis, `the view ${quote(view.name)}`);
}

/** Where each of `wanted` is along `given`, which must have them all. */
export function positionsIn(wanted: Axis, given: Axis): Int32Array {
  const alignment = align(wanted, given);
  requirePartners(alignment);
  return alignment.partners;
}

/** A copy of the rows of an input, in the order of `wanted`. */
export function rowsFor(wanted: Axis, input: LabelledArray, field: string, precision: Precision = 'float64'): Dense {
  const rows = positionsIn(wanted, axisOf(input, 0, `inputs.${field}`));
  return withPrecision(toDense(selectRows(input.data, rows)), precision);
}

export function checkStartRank(field: string, starts: readonly NumbersSummary[] = [], rank: number): void {
  for (const { shape, nonZeros } of starts) {
    if (shape[1] !== rank) {
      throw invalidInput(`inputs.${field} must have ${rank} columns, one a factor; found ${shape.join(' x ')}.`);
    }
    if (nonZeros === 0) throw invalidInput(`inputs.${field} is all zero. Give a start with positive entries.`);
  }
}

/** Names for the outputs of each view. They enter URLs and file names, so awkward ones give way to 1, 2, … */
export function outputNames(views: readonly { name: string }[]): string[] {
  const arePlain = views.every(({ name }) => /^[\w.-]{1,60}$/.test(name));
  return views.map(({ name }, v) => (arePlain ? name : String(v + 1)));
}
