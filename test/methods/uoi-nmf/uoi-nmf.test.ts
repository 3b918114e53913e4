import { expect, test } from 'vitest';
import { mapStored, tabulate, toRows, toSparse } from '../../../services/core/data/matrix.js';
import { labelled, labelledArray } from '../../../services/core/data/value.js';
import { planted } from '../../support/planted.js';
import { expectClose, matrixInput, reference, referenceNames } from '../../support/reference.js';
import { exampleInputs, runMethod } from '../../support/run-method.js';

const array3 = (nested) =>
  labelledArray([nested.length, nested[0].length, nested[0][0].length], Float64Array.from(nested.flat(2)));
const cosine = (a, b) => a.reduce((total, x, j) => total + x * b[j], 0) / Math.hypot(...a) / Math.hypot(...b);
const { X } = await exampleInputs('uoi-nmf');
const QUICK = { n_boots: 4, ranks: [3], nmf_max_iter: 60, nmf_tol: 0 };

const exactCases = referenceNames('uoi-nmf').filter((name) => name !== 'planted_quality');

test.each(exactCases.flatMap((name) => ['dense', 'sparse'].map((layout) => [name, layout])))(
  'reference %s, %s',
  async (name, layout) => {
    const { params, inputs, expected, tolerance } = reference('uoi-nmf', name);
    const data = matrixInput(inputs.X);
    const { artifacts, metrics } = await runMethod(
      'uoi-nmf',
      {
        X: layout === 'dense' ? data : labelled(toSparse(data.data)),
        bootstraps: inputs.bootstraps && matrixInput(inputs.bootstraps),
        bases: inputs.bases && Object.values(inputs.bases).map(array3),
      },
      params,
    );
    for (const [output, value] of Object.entries(expected)) {
      expectClose(artifacts[output] ?? metrics[output], value, tolerance[output] === 'exact' ? {} : tolerance, output);
    }
  },
);

test('reference planted_quality', async () => {
  const { params, inputs, expected } = reference('uoi-nmf', 'planted_quality');
  let successes = 0;
  for (const seed of [1, 2, 3, 4, 5]) {
    const { artifacts, metrics } = await runMethod('uoi-nmf', { X: matrixInput(inputs.X) }, params, { seed });
    const isFound = (part) => toRows(artifacts.components.data).some((found) => cosine(part, found) >= 0.97);
    const isClose = metrics.reconstruction_err <= 1.05 * Math.max(...expected.reconstruction_err);
    if (metrics.n_components === 5 && inputs.H_true.every(isFound) && isClose) successes++;
  }
  expect(successes).toBeGreaterThanOrEqual(4);
}, 60_000);

test('as a model it transforms its own data to its own W, and back', async () => {
  const model = await runMethod('uoi-nmf', { X }, { ...QUICK, image_shape: [3, 4] });
  const { artifacts, metrics } = await runMethod('transform', { X, model });
  expectClose(artifacts.W, model.artifacts.W, { atol: 1e-9 });
  expectClose(metrics.reconstruction_err, model.metrics.reconstruction_err, { rtol: 1e-9 });
  expect((await runMethod('inverse-transform', { W: artifacts.W, model })).artifacts.X.labels).toEqual(X.labels);
  const quiet = await runMethod('uoi-nmf', { X }, { ...QUICK, reconstruction_err: false });
  expect(quiet.metrics.reconstruction_err).toBeNull();
  expect((await runMethod('transform', { X, model: quiet })).metrics.reconstruction_err).toBeNull();
  const negative = { ...X, data: mapStored(X.data, (x) => x - 1) };
  await expect(runMethod('transform', { X: negative, model })).rejects.toThrow(/inputs.X must be non-negative/);
});

test('tiny data gives the same components', async () => {
  const usual = await runMethod('uoi-nmf', { X }, QUICK);
  const tiny = await runMethod('uoi-nmf', { X: labelled(mapStored(X.data, (x) => x * 1e-20)) }, QUICK);
  expectClose(tiny.artifacts.components, usual.artifacts.components, { atol: 1e-6 });
});

test.each([
  { nmf_solver: 'auto' },
  { nmf_beta_loss: 0.5 },
  { db_metric: 'minkowski', db_metric_params: { p: 3 } },
  { db_metric: 'correlation', db_eps: 0.1 },
])('%j finds the three programs', async (params) => {
  expect((await runMethod('uoi-nmf', { X }, { ...QUICK, ...params })).metrics.n_components).toBe(3);
});

test('a rank with a zero basis does not win, and dependent components still fit', async () => {
  const [a, b, both, zero] = [
    [1, 0, 0],
    [0, 1, 0],
    [1, 1, 0],
    [0, 0, 0],
  ];
  const twice = (bases) => array3([bases, bases]);
  const inputs = {
    X: labelled(tabulate(5, 3, (i, j) => (j < 2 ? i + j : 0))),
    bases: [twice([a, zero]), twice([a, b, both])],
  };
  const { artifacts, metrics } = await runMethod('uoi-nmf', inputs);
  expectClose(artifacts.dissimilarity, [0.5, 0], { atol: 1e-12 });
  expect(metrics).toMatchObject({ chosen_rank: 3, n_components: 3, reconstruction_err: expect.closeTo(0, 6) });
});

test('it says which ranks it tried, and which parameters had no effect', async () => {
  const { params, warnings } = await runMethod('uoi-nmf', { X }, { n_boots: 2, nmf_max_iter: 5, db_leaf_size: 30 });
  expect(params.ranks).toEqual([2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]);
  expect(warnings.map(({ code }) => code)).toEqual(['no_effect', 'max_iter_reached']);
});

test.each([
  [{}, { n_boots: 1 }, /n_boots must be at least 2/],
  [{}, { nmf_init: 'custom' }, /nmf_init/],
  [{}, { nmf_solver: 'cd' }, /params.nmf_beta_loss "kullback-leibler" needs/],
  [{}, { nmf_init: 'nndsvda', ranks: [13] }, /params.nmf_init "nndsvda" needs ranks ≤ 12/],
  [{}, { db_metric_params: { p: 3 } }, /minkowski/],
  [{}, { db_eps: 1e-6 }, /Raise db_eps, or lower db_min_samples/],
  [{ bootstraps: labelled(tabulate(4, 30, (_, j) => j + 1)) }, {}, /0 to 29; found 30 at row 1, column 30/],
])('what cannot work is refused (%#)', async (inputs, params, message) => {
  await expect(runMethod('uoi-nmf', { X, ...inputs }, { ...QUICK, ...params })).rejects.toThrow(message);
});

test('large resamples, fitted in float32, give the components of float64', async () => {
  const big = labelled(planted(600, 900, 4, { noise: 0.05 }).X);
  const settings = { n_boots: 2, ranks: [4], nmf_max_iter: 9, db_eps: 1e-6, db_min_samples: 1 };
  const fit = async (nmf_tol) => (await runMethod('uoi-nmf', { X: big }, { ...settings, nmf_tol })).artifacts;
  const [quick, exact] = [await fit(1e-5), await fit(0)];
  expect(quick.components.data.values).toBeInstanceOf(Float64Array);
  expect(quick.components).not.toEqual(exact.components);
  expectClose(quick.components, exact.components, { rtol: 1e-4, atol: 1e-7 });
});
