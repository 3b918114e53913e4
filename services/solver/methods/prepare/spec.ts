import { tabulate } from '../../../core/data/matrix.js';
import { labelled, numberedLabels } from '../../../core/data/value.js';
import { invalidParameter } from '../../../core/errors.js';
import { param } from '../../contract/params.js';
import { defineSpec, type ParamsOf, storedBytes } from '../../contract/spec.js';

const dropByLabel = (lines: string) =>
  param.list(param.text(), {
    default: [],
    description: `Drops the ${lines} with these labels, or at these 0-based positions if there are no labels.`,
  });

const mostMissing = (lines: string) =>
  param.optional(param.number({ minimum: 0, maximum: 1 }), {
    description: `Drops ${lines} in which a larger share of the cells is missing.`,
  });

const leastNonZeros = (lines: string) =>
  param.optional(param.integer({ minimum: 1 }), { description: `Drops ${lines} with fewer non-zero cells.` });

const leastTotal = (lines: string) =>
  param.optional(param.number(), { description: `Drops ${lines} with a smaller sum.` });

export const prepareSpec = defineSpec({
  name: 'prepare',
  summary: 'Filters, normalises and rescales a matrix, and records what it changed.',
  description:
    'Applies the chosen steps in the order of the parameters; each is off by default. ' +
    'A sparse matrix stays sparse, and missing cells stay missing unless they are filled.',
  inputs: { X: { kind: 'matrix', missing: true, description: 'The matrix, dense or sparse.' } },
  params: {
    transpose: param.boolean({
      default: false,
      description: 'Swaps rows and columns first. All other parameters refer to the result.',
    }),
    samples: param.choice(['rows', 'columns'], {
      default: 'rows',
      description: 'Where the samples (cells, documents) lie. The other axis holds the features (genes, terms).',
    }),
    drop_rows: dropByLabel('rows'),
    drop_columns: dropByLabel('columns'),
    max_row_missing: mostMissing('rows'),
    min_row_nonzeros: leastNonZeros('rows'),
    min_row_total: leastTotal('rows'),
    max_column_missing: mostMissing('columns'),
    min_column_nonzeros: leastNonZeros('columns'),
    min_column_total: leastTotal('columns'),
    fill_missing: param.optional(param.either([param.number(), param.choice(['mean'])]), {
      description: 'Fills missing cells with this number, or with the mean of their feature.',
    }),
    negatives: param.choice(['keep', 'clip', 'shift'], {
      default: 'keep',
      description:
        '`clip` sets negative cells to 0; `shift` raises all cells until the least is 0. With `center` it comes last.',
    }),
    normalize_total: param.optional(param.either([param.number({ exclusiveMinimum: 0 }), param.choice(['median'])]), {
      description: 'Scales each sample to this sum, or to the median of the positive sums.',
    }),
    log1p: param.boolean({ default: false, description: 'Replaces x by ln(1 + x).' }),
    most_variable: param.optional(param.integer({ minimum: 1 }), {
      description: 'Keeps this many features, those that vary most, in their order.',
    }),
    variability: param.choice(['variance', 'dispersion'], {
      default: 'variance',
      description: 'What `most_variable` ranks by. Dispersion is the variance over the mean.',
    }),
    tfidf: param.boolean({
      default: false,
      description: 'Weights features by inverse document frequency, and scales each sample to unit length.',
    }),
    center: param.boolean({ default: false, description: 'Subtracts the mean of each feature. Dense matrices only.' }),
    scale: param.choice(['none', 'unit-variance', 'unit-length'], {
      default: 'none',
      description: 'Divides each feature by its standard deviation (over n), or by its Euclidean length.',
    }),
  },
  artifacts: {
    X: 'The prepared matrix, NaN where cells are still missing. An unlabelled axis that was cut is labelled by position.',
    changes: 'One row a step: `step`, `change` in words, and the `rows` and `columns` left after it.',
    dropped: 'One row a dropped row or column: `axis`, `label` and the `step` that dropped it.',
  },
  metrics: {
    rows: 'Rows of the result.',
    columns: 'Columns of the result.',
    dropped_rows: 'Rows dropped.',
    dropped_columns: 'Columns dropped.',
  },
  figures: {},
  quick: true,
  resolve({ inputs: { X }, params }) {
    if (X.sparse && params.center) {
      throw invalidParameter('params.center would fill in the sparse inputs.X. Use params.scale alone.');
    }
    if (X.sparse && X.firstNegative && params.negatives === 'shift') {
      throw invalidParameter('params.negatives "shift" would fill in the sparse inputs.X. Use "clip".');
    }
    if (params.variability !== 'variance' && params.most_variable === null) {
      throw invalidParameter('params.variability has no effect without params.most_variable. Give that too.');
    }
    return undefined;
  },
  memory: ({ inputs: { X }, precision }) => storedBytes(X, X.precision) + 4 * storedBytes(X, precision),
  example: () => ({
    inputs: {
      X: labelled(
        tabulate(12, 20, (i, j) => (j === 7 ? 0 : Math.max(((i + 1) * (j + 3) ** 2) % 23, 8) - 8)),
        numberedLabels('cell', 12),
        numberedLabels('gene', 20),
      ),
    },
    params: { min_column_nonzeros: 1, normalize_total: 100, log1p: true, most_variable: 10 },
  }),
});

export type PrepareParams = ParamsOf<typeof prepareSpec>;
