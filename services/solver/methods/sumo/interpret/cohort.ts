/** The clustered samples, with the features of all layers side by side. */
import { type Dense, row, tabulate } from '../../../../core/data/matrix.js';
import type { Table } from '../../../../core/data/value.js';
import { invalidInput } from '../../../../core/errors.js';
import { listSome } from '../../../../core/wording.js';
import type { Context } from '../../../contract/context.js';
import { UNASSIGNED } from '../../../numerics/clustering/labels.js';
import { align, axisOfLabels, reportAlignment } from '../../shared/align.js';
import { columnLabels, sampleColumn } from '../../shared/columns.js';
import type { Layer } from '../layers.js';

export interface Cohort {
  /** Samples by features; NaN where missing. */
  X: Dense;
  y: Int32Array;
  clusters: string[];
  /** A name that several layers use has the layer's in front. */
  features: { name: string; layer: number }[];
}

export function assembleCohort(assignments: Table, layers: Layer[], context: Context): Cohort {
  const { axis, column } = sampleColumn(assignments, 'inputs.assignments', { usualNames: ['label', 'cluster'] });
  const places = layers.map(({ samples, field }) => {
    const alignment = align(axis, axisOfLabels(samples, `the columns of ${field}`));
    reportAlignment(context, alignment, { left: 'their values there are missing' });
    return alignment.partners;
  });
  const labels = columnLabels(column);
  const isUsable = (i: number): boolean =>
    labels[i] !== null && labels[i] !== String(UNASSIGNED) && places.some((partners) => partners[i] >= 0);
  const samples = [...labels.keys()].filter(isUsable);
  const own = samples.map((i) => String(labels[i]));
  const clusters = [...new Set(own)].sort(new Intl.Collator('en', { numeric: true }).compare);
  if (clusters.length < 2 || 2 * clusters.length > samples.length) {
    throw invalidInput(
      `inputs.assignments must put the samples in two or more clusters, of two or more on average; found ` +
        `${clusters.length} (${listSome(clusters)}) among the ${samples.length} samples that have data.`,
    );
  }
  const features = nameFeatures(layers);
  const X = tabulate(samples.length, features.length, () => Number.NaN);
  let first = 0;
  for (const [l, layer] of layers.entries()) {
    for (const [at, i] of samples.entries()) if (places[l][i] >= 0) row(X, at).set(row(layer.X, places[l][i]), first);
    first += layer.X.cols;
  }
  return { X, y: Int32Array.from(own, (label) => clusters.indexOf(label)), clusters, features };
}

function nameFeatures(layers: Layer[]): Cohort['features'] {
  const uses = new Map<string, number>();
  for (const { features } of layers) for (const name of new Set(features)) uses.set(name, (uses.get(name) ?? 0) + 1);
  return layers.flatMap(({ name: prefix, features }, layer) =>
    features.map((name) => ({ name: uses.get(name) === 1 ? name : `${prefix}:${name}`, layer })),
  );
}
