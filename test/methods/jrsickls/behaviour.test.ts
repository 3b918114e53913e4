import { expect, test } from 'vitest';
import { graphOfMatrix } from '../../../services/core/data/convert.js';
import { mapStored, tabulate, toRows } from '../../../services/core/data/matrix.js';
import { selectColumns } from '../../../services/core/data/rearrange.js';
import { labelled, labelledVector, selectLabels } from '../../../services/core/data/value.js';
import { tasks } from '../../../services/solver/methods/jrsickls/run.js';
import { jrsicklsSpec } from '../../../services/solver/methods/jrsickls/spec.js';
import { adjustedRandIndex } from '../../../services/solver/numerics/clustering/index.js';
import { expectClose } from '../../support/reference.js';
import { runMethod } from '../../support/run-method.js';
import { distantMap } from '../battery-support.js';

const example = jrsicklsSpec.example();
const [rna, atac] = example.inputs.views;
const types = rna.labels[1].map((_, cell) => cell % 3);
const fit = (inputs, params = {}, options = {}) =>
  runMethod('jrsickls', { views: [rna, atac], ...inputs }, { ...example.params, ...params }, options);
const onCells = ({ name, data, labels }, cells) => ({
  ...labelled(selectColumns(data, cells), labels[0], selectLabels(labels[1], cells)),
  name,
});

test.each([{}, { init: 'random', n_init: 4 }, { diff_func: 'fr', scale_factor: 100, h_constraint: 'L2Norm' }])(
  'it finds the cell types with %j',
  async (params) => {
    const { artifacts } = await fit({}, { ...params, n_clusters: 3 }, { map: distantMap(tasks) });
    expect(adjustedRandIndex(artifacts.assignments.data.values, types)).toBe(1);
    const [view, , rank, feature] = artifacts.top_features.columns.map(({ values }) => values);
    const leaders = feature.filter((_, i) => view[i] === 'rna' && rank[i] === 1);
    expect(new Set(leaders.map((gene) => rna.labels[0].indexOf(gene) % 3)).size).toBe(3);
  },
);

test('cells that a view lacks are left out with a warning', async () => {
  const shared = [0, 2, 3, 4, 5, 7, 8, 9];
  const matched = await fit({ views: [rna, onCells(atac, shared.toReversed())] });
  expect(matched.artifacts).toEqual((await fit({ views: [onCells(rna, shared), onCells(atac, shared)] })).artifacts);
  expect(matched.warnings[0].message).toMatch(/view "atac" for 10 of the 18.*"cell_2"/);
});

test('a cell without counts embeds at zero', async () => {
  const views = [rna, atac].map((view) => ({ ...view, data: mapStored(view.data, (x, _, j) => (j === 4 ? 0 : x)) }));
  const { artifacts, warnings } = await fit({ views });
  expect(toRows(artifacts.embedding.data)[4]).toEqual([0, 0, 0]);
  expect(warnings[0].message).toMatch(/"cell_5"/);
});

test('a supplied graph is matched by label and made symmetric', async () => {
  const nodes = ['gene_4', 'elsewhere', 'gene_1'];
  const edges = tabulate(3, 3, (i, j) => (i === 0 && j > 0 ? 2 : 0));
  const { artifacts, warnings } = await fit({
    adjacency: [{ ...graphOfMatrix(labelled(edges, nodes, nodes)), name: 'rna' }],
  });
  const expected = tabulate(12, 12, (i, j) => Number(i + j === 3 && i * j === 0));
  expectClose(artifacts.graph_rna.adjacency, expected, {});
  expect(artifacts.graph_atac).toEqual((await fit({})).artifacts.graph_atac);
  expect(warnings[0].message).toMatch(/"elsewhere"/);
});

test('a degree matrix of ones without edges is the ridge of graph "none"', async () => {
  const square = (entry) => [12, 9].map((size) => labelled(tabulate(size, size, entry)));
  const halved = await fit({ degree: square((i, j) => 2 * Number(i === j)) }, { graph: 'none', lambda_w: 0.25 });
  expectClose(halved.artifacts.loss, (await fit({}, { graph: 'none' })).artifacts.loss, { rtol: 1e-12 });
});

test('the elbow holds the loss of a run at each rank', async () => {
  const { artifacts, metrics } = await fit({}, { d_values: [3, 1] }, { map: distantMap(tasks) });
  const single = await fit({}, { d: 1 });
  expect(artifacts.elbow.columns.map(({ values }) => values)).toEqual([
    [1, 3],
    [single.metrics.loss, metrics.loss],
  ]);
});

test.each([
  ['too many factors', {}, { d: 10 }, /at most 9 factors/],
  ['too few weights', {}, { lambda_w: [1] }, /1 weights for 2 views/],
  ['half a start', { h_init: labelled(tabulate(18, 3, () => 1)) }, {}, /w_init for every view/],
  ['a cell beyond the last', { initsamp: labelledVector([18]) }, {}, /from 0 to 17; found 18/],
  ['a repeated cell', { cell_order: labelled(tabulate(1, 18, () => 0)) }, { minibatch: true, rounds: 1 }, /once/],
  ['a crushing ridge', {}, { lambda_h: 1e30 }, /shrank to zero/],
])('%s is refused', async (_, inputs, params, words) => {
  await expect(fit(inputs, params)).rejects.toThrow(words);
});
