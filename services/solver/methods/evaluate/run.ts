import { selectColumns, selectRows } from '../../../core/data/rearrange.js';
import { type LabelledArray, labelled, selectLabels } from '../../../core/data/value.js';
import { invalidInput } from '../../../core/errors.js';
import type { Context } from '../../contract/context.js';
import type { InputsOf, ParamsOf, Result } from '../../contract/spec.js';
import { heatMap } from '../../figures/index.js';
import {
  adjustedRandIndex,
  contingency,
  normalizedMutualInformation,
  purity,
} from '../../numerics/clustering/agreement.js';
import { UNASSIGNED } from '../../numerics/clustering/labels.js';
import { align, reportAlignment } from '../shared/align.js';
import { columnLabels, sampleColumn } from '../shared/columns.js';
import type { evaluateSpec } from './spec.js';

type Inputs = InputsOf<typeof evaluateSpec>;
type Params = ParamsOf<typeof evaluateSpec>;

const SCORES = { NMI: normalizedMutualInformation, purity, ARI: adjustedRandIndex };

export function run(inputs: Inputs, params: Params, context: Context): Result {
  const { clusters, classes } = pairLabels(inputs, params, context);
  context.progress(0.5);
  const scores = [params.metric].flat().map((name) => [name.toLowerCase(), SCORES[name](clusters, classes)]);
  const counts = sortedContingency(clusters, classes);
  const titles = {
    title: 'Clusters against classes',
    rowTitle: 'Cluster',
    columnTitle: 'Class',
    valueTitle: 'Samples',
  };
  return {
    artifacts: { contingency: counts },
    metrics: { ...Object.fromEntries(scores), common_samples: clusters.length },
    figures: { contingency: heatMap(counts, titles) },
  };
}

function pairLabels(inputs: Inputs, params: Params, context: Context): { clusters: string[]; classes: string[] } {
  const [found, known] = (['assignments', 'labels'] as const).map((name) => {
    const { axis, column } = sampleColumn(inputs[name], `inputs.${name}`, {
      column: params[`${name}_column`],
      idColumn: params.match === 'name' && params[`${name}_id_column`],
      usualNames: ['label', 'cluster'],
      parameter: `params.${name}_column`,
    });
    return { axis, labels: columnLabels(column) };
  });
  const alignment = align(found.axis, known.axis);
  reportAlignment(context, alignment);
  const pairs = alignment.inLeft.map((i) => [found.labels[i], known.labels[alignment.partners[i]]]);
  const complete = pairs.filter((pair): pair is string[] => !pair.includes(null));
  if (complete.length < pairs.length) {
    const count = `${pairs.length - complete.length} of ${pairs.length} samples`;
    context.warn('missing_labels', `An empty cluster or label leaves out ${count}.`);
  }
  const scored = complete.filter(([cluster]) => params.unassigned === 'cluster' || cluster !== String(UNASSIGNED));
  if (scored.length === 0) {
    throw invalidInput('No sample has both a cluster in inputs.assignments and a label in inputs.labels.');
  }
  return { clusters: scored.map(([cluster]) => cluster), classes: scored.map(([, label]) => label) };
}

function sortedContingency(found: readonly string[], known: readonly string[]): LabelledArray {
  const { counts, clusters, classes } = contingency(found, known);
  const { compare } = new Intl.Collator('en', { numeric: true });
  const [rows, columns] = [clusters, classes].map((names) =>
    [...names.keys()].sort((a, b) => compare(names[a], names[b])),
  );
  return labelled(
    selectColumns(selectRows(counts, rows), columns),
    selectLabels(clusters, rows),
    selectLabels(classes, columns),
  );
}
