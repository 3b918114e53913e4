import { bytesPerNumber, type Dense, mapStored, withPrecision, zeros } from '../../../../core/data/matrix.js';
import { transpose } from '../../../../core/data/rearrange.js';
import { labelled, labelledVector, numberedLabels } from '../../../../core/data/value.js';
import { invalidParameter } from '../../../../core/errors.js';
import type { Context } from '../../../contract/context.js';
import { type Params, param } from '../../../contract/params.js';
import type { Result } from '../../../contract/spec.js';
import { heatMap } from '../../../figures/index.js';
import { argmaxLabels, orderByCluster } from '../../../numerics/clustering/labels.js';
import type { Random } from '../../../numerics/random.js';
import { lineTotals } from '../../../numerics/statistics/lines.js';
import { defineGenerator } from '../generator.js';
import { observe } from './low-rank-noise.js';

const params = {
  rows: param.integer({ default: 200, minimum: 1, maximum: 1e7, description: 'Rows of X.' }),
  columns: param.integer({ default: 100, minimum: 1, maximum: 1e7, description: 'Columns of X.' }),
  n_components: param.integer({ default: 5, minimum: 1, description: 'The planted rank.' }),
  overlap: param.number({
    default: 0.3,
    minimum: 0,
    maximum: 1,
    description: 'The chance that a row or column takes part in each component besides its own; 0 gives blocks.',
  }),
  mean: param.number({
    default: 1,
    minimum: 1e-9,
    maximum: 1e9,
    description: 'The mean entry of W H. With Poisson noise, a small mean gives mostly zeros.',
  }),
  noise: param.choice(['gaussian', 'poisson', 'none'], {
    default: 'gaussian',
    description: 'Gaussian noise is added and the sum clipped at 0; Poisson counts have W H as their means.',
  }),
  noise_level: param.optional(param.number({ minimum: 0, maximum: 1000 }), {
    description: 'For Gaussian noise, its standard deviation as a multiple of `mean`. By default 0.1.',
  }),
  sparse: param.boolean({
    default: false,
    description: 'Stores only the non-zeros of X. Gaussian noise then spares the zeros of W H.',
  }),
  missing: param.number({
    default: 0,
    minimum: 0,
    exclusiveMaximum: 1,
    description: 'The chance that a cell of a dense X is missing.',
  }),
};

export type LowRankParams = Params<typeof params>;

export const lowRank = defineGenerator({
  model: 'low-rank',
  description: 'a non-negative matrix X, which is W H with noise.',
  params,
  artifacts: {
    X: 'The data, NaN where missing.',
    W: 'The planted weights, rows x n_components.',
    H: 'The planted components, n_components x columns.',
    assignments: 'The own component of each row, which is also its strongest.',
    column_assignments: 'The same for each column.',
  },
  metrics: { density: 'The share of the cells of X that are positive.' },
  figures: { X: 'A heat map of X, with rows and columns ordered by component.' },
  resolve({ rows, columns, n_components, noise, noise_level, sparse, missing }) {
    if (n_components > Math.min(rows, columns)) {
      throw invalidParameter(
        `params.n_components must be at most ${Math.min(rows, columns)} for ${rows} x ${columns}; found ${n_components}.`,
      );
    }
    if (noise !== 'gaussian' && noise_level !== null) {
      throw invalidParameter(`params.noise_level does not apply to the noise "${noise}". Leave it out.`);
    }
    if (sparse && missing > 0) throw invalidParameter('params.missing needs a dense X. Leave out params.sparse.');
    return { noise_level: noise === 'gaussian' ? (noise_level ?? 0.1) : null };
  },
  memory({ rows, columns, n_components: k, overlap, mean, noise, sparse }, precision) {
    const takingPart = 1 / k + overlap;
    const density = Math.min(1, k * takingPart ** 2, noise === 'poisson' ? mean : 1);
    const bytesACell = sparse ? 2 * density * (bytesPerNumber(precision) + 4) : bytesPerNumber(precision);
    return rows * columns * bytesACell + (rows + columns) * (32 * k + 300);
  },
  generate,
});

function generate(params: LowRankParams, context: Context): Result {
  const { rows, columns, n_components: k, overlap } = params;
  const H = transpose(plantFactor(columns, k, overlap, context.random('H')));
  const W = scaleToMean(plantFactor(rows, k, overlap, context.random('W')), H, params.mean);
  const data = observe(W, H, params, context);
  let positive = 0;
  for (let at = 0; at < data.values.length; at++) if (data.values[at] > 0) positive++;
  if (positive === 0) throw invalidParameter('Every cell came out zero or missing. Raise params.mean or the size.');

  const [rowNames, columnNames] = [numberedLabels('row', rows), numberedLabels('column', columns)];
  const components = numberedLabels('component', k);
  const X = labelled(data, rowNames, columnNames);
  const [ofRows, ofColumns] = [argmaxLabels(W), argmaxLabels(H, 'columns')];
  const orders = { rowOrder: orderByCluster(ofRows), columnOrder: orderByCluster(ofColumns) };
  return {
    artifacts: {
      X,
      W: labelled(withPrecision(W, context.precision), rowNames, components),
      H: labelled(withPrecision(H, context.precision), components, columnNames),
      assignments: labelledVector(ofRows, rowNames),
      column_assignments: labelledVector(ofColumns, columnNames),
    },
    metrics: { density: positive / (rows * columns) },
    figures: { X: heatMap(X, { title: 'Planted data, by component', ...orders }) },
  };
}

/** Rows are dealt evenly to the components. A row weighs from 1 to 2 on its own, and below 1 on any other. */
function plantFactor(rows: number, k: number, overlap: number, random: Random): Dense {
  const places = random.permutation(rows);
  return mapStored(zeros(rows, k), (_, i, c) => {
    if (c === places[i] % k) return 1 + random.uniform();
    return random.uniform() < overlap ? random.uniform() : 0;
  });
}

function scaleToMean(W: Dense, H: Dense, mean: number): Dense {
  const ofH = lineTotals(H, 'rows');
  const total = lineTotals(W, 'columns').reduce((sum, ofW, c) => sum + ofW * ofH[c], 0);
  return mapStored(W, (weight) => (weight * mean * W.rows * H.cols) / total);
}
