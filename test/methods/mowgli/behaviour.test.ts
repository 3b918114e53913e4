import { expect, test } from 'vitest';
import { tabulate, toRows } from '../../../services/core/data/matrix.js';
import { selectRows } from '../../../services/core/data/rearrange.js';
import { collection, labelled, labelledVector, selectLabels, table } from '../../../services/core/data/value.js';
import { exampleViews } from '../../../services/solver/methods/single-cell/example.js';
import { expectClose } from '../../support/reference.js';
import { runMethod } from '../../support/run-method.js';

const [rna, atac] = exampleViews(9);
const [cells, genes] = rna.labels;
const SHORT = { latent_dim: 3, max_iter: 1, max_iter_inner: 5 };
const fit = (inputs, params = {}, options = {}) =>
  runMethod('mowgli', { views: [rna, atac], ...inputs }, { ...SHORT, ...params }, options);
const onCells = (view, rows) => ({
  ...labelled(selectRows(view.data, rows), selectLabels(cells, rows), view.labels[1]),
  name: view.name,
});

test('a collection brings its masks and weights, those of the whole file first', async () => {
  const mask = genes.map((_, j) => j % 4 > 0);
  const [weights, others] = [cells.map((_, i) => 1 + i / 4), cells.map(() => 0.5)];
  const file = collection({
    rna,
    'rna/var': table({ label: genes, highly_variable: mask }),
    'rna/obs': table({ label: cells, mod_weight: others }),
    atac,
    'atac/obs': table({ label: cells, mod_weight: others }),
    obs: table({ label: cells.toReversed(), 'rna:mod_weight': weights.toReversed() }),
  });
  const fromFile = await fit({ views: [file] }, { use_mod_weight: true });
  const byHand = await fit({
    feature_masks: [{ ...labelledVector(mask.map(Number)), name: 'rna' }],
    mod_weight: [weights, others].map((each) => labelledVector(each)),
  });
  expect(fromFile.artifacts).toEqual(byHand.artifacts);
  expect(fromFile.artifacts.loadings_rna.labels[0]).toEqual(genes.filter((_, j) => mask[j]));
  expect(fromFile.params.h_regularization).toEqual({ rna: 0.01, atac: 0.1 });
  const unmasked = await fit({ views: [file] }, { highly_variable: false });
  expect(unmasked.artifacts.loadings_rna.labels[0]).toEqual(genes);
  expect(fromFile.memoryBytes).toBe(byHand.memoryBytes);
  expect(fromFile.memoryBytes).toBeLessThan(unmasked.memoryBytes);
});

test('cells are matched by label, and the factors lie on the simplex', async () => {
  const { artifacts } = await fit({});
  expect((await fit({ views: [rna, onCells(atac, [8, 7, 6, 5, 4, 3, 2, 1, 0])] })).artifacts).toEqual(artifacts);
  const sums = toRows(artifacts.embedding.data).map((row) => row[0] + row[1] + row[2]);
  expectClose(sums, new Array(9).fill(1), { atol: 1e-12 });
});

test('the cost "ones" equals its matrix', async () => {
  const ones = labelled(tabulate(12, 12, (i, j) => (i === j ? 0 : 7)));
  const supplied = await fit({ cost_matrices: [{ ...ones, name: 'rna' }] });
  expectClose((await fit({}, { cost: { rna: 'ones' } })).artifacts.embedding, supplied.artifacts.embedding, {
    atol: 1e-8,
  });
});

test('an eps too small for float32 is computed in float64', async () => {
  const { warnings, artifacts } = await fit({}, { eps: 0.005 }, { precision: 'float32' });
  expect(warnings.map(({ code }) => code)).toContain('precision_raised');
  expectClose(artifacts.embedding, (await fit({}, { eps: 0.005 })).artifacts.embedding, { atol: 1e-6 });
});

test('a rise of the loss is no convergence', async () => {
  const { metrics, warnings } = await fit({}, { optim_name: 'adam', max_iter: 20, tol_outer: 0 });
  expect(metrics).toMatchObject({ stop_reason: 'rise', converged: false });
  expect(warnings.map(({ code }) => code)).toEqual(['loss_rose']);
});

const flat = { ...labelled(tabulate(9, 4, () => 2)), name: 'flat' };

test.each([
  ['an absent cell', { views: [rna, onCells(atac, [0, 1, 2])] }, {}, /view "atac".*"cell_4"/],
  ['an unknown view', {}, { cost: { atca: 'ones' } }, /Did you mean "atac"/],
  ['a wrong cost', {}, { cost: { rna: 'hamming' } }, /params.cost/],
  ['absent weights', {}, { use_mod_weight: true }, /"rna" has no weights/],
  ['a weight of 0', { mod_weight: [0, 1].map((w) => labelledVector(cells.map(() => w))) }, {}, /above 0.*"cell_1"/],
  ['one feature', { views: [labelled(tabulate(9, 1, () => 1))] }, {}, /needs two/],
  ['equal features', { views: [flat] }, {}, /All costs.*"flat"/],
  ['too few principal axes', {}, { pca_cost: true, latent_dim: 10 }, /Lower latent_dim/],
  ['a wild step', {}, { optim_name: 'sgd', lr: 1e6, eps: 1e-4 }, /no longer finite/],
])('%s is refused', async (_, inputs, params, words) => {
  await expect(fit(inputs, params)).rejects.toThrow(words);
});
