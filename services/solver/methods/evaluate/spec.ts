import { labelledVector, numberedLabels, table } from '../../../core/data/value.js';
import { invalidParameter } from '../../../core/errors.js';
import { param } from '../../contract/params.js';
import { defineSpec } from '../../contract/spec.js';
import { checkTable } from '../shared/columns.js';

const score = param.choice(['NMI', 'purity', 'ARI']);

const valueColumn = (input: string) =>
  param.optional(param.text(), {
    description: `The column of \`${input}\` to score. By default the only one beside the ids, or one named label or cluster.`,
  });

const idColumn = (input: string) =>
  param.optional(param.text(), {
    description: `The column of \`${input}\` that names the samples. By default the first.`,
  });

export const evaluateSpec = defineSpec({
  name: 'evaluate',
  summary: 'Scores a clustering against known labels: NMI, purity and the adjusted Rand index.',
  description:
    'Joins the two inputs on the names of their samples and compares the labels, which may be any text or numbers. ' +
    'Samples that lack a partner or a label are left out, with a warning.',
  inputs: {
    assignments: {
      kind: 'table',
      description: 'The clusters: the `assignments` of a run, or a table of sample and cluster.',
    },
    labels: { kind: 'table', description: 'The known classes: a table of sample and label, or a vector.' },
  },
  params: {
    metric: param.either([score, param.list(score, { minItems: 1 })], {
      default: ['NMI', 'purity', 'ARI'],
      description: 'The score or scores to report.',
    }),
    assignments_column: valueColumn('assignments'),
    labels_column: valueColumn('labels'),
    assignments_id_column: idColumn('assignments'),
    labels_id_column: idColumn('labels'),
    match: param.choice(['name', 'position'], {
      default: 'name',
      description: '`position` pairs the rows in order and reads no ids, as happens anyway if an input has none.',
    }),
    unassigned: param.choice(['cluster', 'exclude'], {
      default: 'cluster',
      description: 'Whether the samples assigned −1 count as one more cluster, or are left out.',
    }),
  },
  artifacts: { contingency: 'Clusters by classes: how many samples each pair shares.' },
  metrics: {
    nmi: 'Mutual information over the arithmetic mean of the two entropies, from 0 to 1.',
    purity: 'The share of samples that belong to the largest class of their cluster.',
    ari: 'The adjusted Rand index: 1 for the same partition, about 0 for an unrelated one.',
    common_samples: 'The samples that were scored.',
  },
  figures: { contingency: 'A heat map of the contingency table.' },
  precisions: ['float64'],
  quick: true,
  resolve({ inputs, params }) {
    for (const name of ['assignments', 'labels'] as const) {
      const ids = params[`${name}_id_column`];
      checkTable(inputs[name], [params[`${name}_column`], ids], `inputs.${name}`);
      if (ids !== null && params.match === 'position') {
        throw invalidParameter(
          `params.${name}_id_column has no effect when params.match is "position". Leave one out.`,
        );
      }
    }
    return undefined;
  },
  memory: ({ inputs }) =>
    [inputs.assignments, inputs.labels].reduce((bytes, { shape }) => bytes + shape[0] * (400 + 32 * shape[1]), 0),
  example: () => ({
    inputs: {
      assignments: labelledVector([0, 0, 0, 1, 1, 1, 2, 2], numberedLabels('sample', 8)),
      labels: table({
        sample: numberedLabels('sample', 8),
        subtype: ['basal', 'basal', 'basal', 'luminal', 'luminal', 'normal', 'normal', 'normal'],
      }),
    },
    params: {},
  }),
});
