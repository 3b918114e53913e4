import fc from 'fast-check';
import { expect, test } from 'vitest';
import { copy, mapStored, tabulate, toSparse } from '../../../services/core/data/matrix.js';
import { transpose } from '../../../services/core/data/rearrange.js';
import { labelled } from '../../../services/core/data/value.js';
import { solveMultiplicative } from '../../../services/solver/methods/nmfk/solvers/multiplicative.js';
import { randomStart } from '../../../services/solver/methods/nmfk/start.js';
import { multiply } from '../../../services/solver/numerics/products.js';
import { randomStream } from '../../../services/solver/numerics/random.js';
import { onEachKernelSet } from '../../support/kernels.js';
import { planted } from '../../support/planted.js';
import { expectClose } from '../../support/reference.js';
import { runMethod } from '../../support/run-method.js';
import { columnOf, partOf } from './support.js';

const { X, exact } = planted(30, 40, 3, { noise: 0.02 });
const quick = { ks: [2, 3, 4, 5], n_perturbs: 5, n_iters: 200, init: 'random', predict_k_method: 'sill' };
const nmfk = (inputs, params, options) =>
  runMethod('nmfk', { X: labelled(X), ...inputs }, { ...quick, ...params }, options);

onEachKernelSet(() => {
  test('the fused kernel equals the separate products at any shape, rank and precision', () => {
    const size = fc.integer({ min: 2, max: 70 });
    const ranks = fc.array(fc.integer({ min: 1, max: 11 }), { minLength: 1, maxLength: 3 });
    const precisions = fc.constantFrom('float32', 'float64');
    const property = fc.property(size, size, ranks, fc.constantFrom(1, 2), precisions, (m, n, ks, beta, precision) => {
      const Y = planted(m, n, 2, { precision }).X;
      const solve = (A) => {
        const starts = ks.map((k) => randomStart(Y, k, randomStream(k)));
        return solveMultiplicative({ X: A, missing: null }, starts, {
          beta,
          iterations: 12,
          patience: 0,
          progress() {},
        });
      };
      const tolerance = precision === 'float32' ? { rtol: 2e-3, atol: 1e-5 } : { rtol: 1e-9, atol: 1e-12 };
      const [fused, separate] = [solve(Y), solve(toSparse(Y))].map((fits) => fits.flatMap(({ W, F }) => [W, F]));
      expectClose(fused, separate, tolerance);
    });
    fc.assert(property, { numRuns: 15 });
  });
});

const random = randomStream(1, 'hidden');
const mask = tabulate(30, 40, () => Number(random.uniform() < 0.3));
const isHidden = (i, j) => mask.values[i * 40 + j] === 1;
const hiding = (filler) => labelled(mapStored(X, (x, i, j) => (isHidden(i, j) ? filler : x)));
const known = labelled(mapStored(mask, (hidden) => 1 - hidden));

test.each([
  ['nmf_fro_mu', { X: hiding(1e3), mask: labelled(mask) }, {}, 0.1],
  ['nmf_kl_mu', { X: hiding(Number.NaN) }, { n_iters: 600 }, 0.1],
  ['func', { X: hiding(Number.NaN) }, { nmf_func: 'cd' }, 0.1],
  ['wnmf', { X: labelled(toSparse(hiding(0).data)) }, {}, 0.1],
  ['wnmf', { X: hiding(1e3), weights: known }, {}, 0.1],
  ['nmf_recommender', { X: hiding(1e3), known_mask: known }, { nmf_obj_params: { biased: false } }, 0.3],
])('%s predicts hidden entries', async (nmf_method, inputs, params, bound) => {
  const { artifacts, metrics } = await nmfk(inputs, { nmf_method, ks: [3], n_perturbs: 2, init: 'nnsvd', ...params });
  const model = multiply(artifacts.W.data, artifacts.H.data);
  const bias = (name, at) => artifacts[name]?.data.values[at] ?? 0;
  const norm = (entry) => Math.hypot(...mapStored(mask, (hidden, i, j) => hidden * entry(i * 40 + j, i, j)).values);
  const miss = norm((at, i, j) => model.values[at] + bias('bu', i) + bias('bi', j) - exact.values[at]);
  expect(miss / norm((at) => exact.values[at])).toBeLessThan(bound);
  expect(metrics.err_reg).toBeLessThan(bound);
});

test('the biases stay stable with a thousand ratings a row', async () => {
  const ratings = tabulate(4, 1000, (i, j) => 1 + i + (j % 2));
  const { metrics } = await nmfk(
    { X: labelled(ratings) },
    { nmf_method: 'nmf_recommender', ks: [1], n_perturbs: 2, n_iters: 30 },
  );
  expect(metrics.global_mean).toBeCloseTo(3, 1);
  expect(metrics.err_reg).toBeLessThan(0.1);
});

test.each(['sill', 'H_sill', 'WH_sill', 'pvalue'])('%s finds the planted rank', async (predict_k_method) => {
  expect((await nmfk({}, { predict_k_method, n_iters: 500, sill_thresh: 0.9 })).metrics.k_predict).toBe(3);
});

test.each([2 ** -40, 2 ** 60])('the answer does not depend on a scale of %d, even in float32', async (scale) => {
  const run = (factor) => nmfk({ X: labelled(mapStored(X, (x) => x * factor)) }, { ks: [3] }, { precision: 'float32' });
  const [plain, rescaled] = [await run(1), await run(scale)];
  expectClose(
    mapStored(rescaled.artifacts.H.data, (h) => h / scale),
    plain.artifacts.H,
    { rtol: 1e-2, atol: 0.05 },
  );
});

test('a mask is transposed and pruned with X, and pruned samples stay out of the consensus', async () => {
  const holed = mapStored(X, (x, i, j) => (i === 4 || j === 7 ? 0 : x));
  const params = { ks: [3, 29], n_iters: 20, consensus_mat: true };
  const plain = await nmfk({ X: labelled(holed), mask: labelled(mask) }, params);
  const turned = await nmfk(
    { X: labelled(transpose(holed)), mask: labelled(transpose(mask)) },
    { ...params, transpose: true },
  );
  expect(turned.artifacts).toEqual(plain.artifacts);
  expect(plain.metrics).toMatchObject({ pruned_shape: [29, 39], ks: [3] });
  expect(plain.warnings.map(({ code }) => code)).toContain('ranks_dropped');
  expect(plain.artifacts.assignments.data.values[7]).toBe(-1);
  expect(partOf(plain.artifacts.consensus, 'k_3').labels[0]).not.toContain('7');
});

test('with no stable rank it takes the best and says so', async () => {
  const { metrics, warnings, artifacts } = await nmfk({}, { ks: [6, 7], sill_thresh: 1 });
  expect(metrics.sils_min).toBe(Math.max(...columnOf(artifacts.ranks, 'sils_min')));
  expect(warnings.map(({ code }) => code)).toContain('no_stable_rank');
});

test('what is switched off is null or absent', async () => {
  const off = { predict_k: false, calculate_error: false, collect_output: false, get_plot_data: false };
  const { metrics, artifacts } = await nmfk({}, { ...off, n_iters: 5 });
  expect([metrics.k_predict, Object.keys(artifacts)]).toEqual([null, ['ranks']]);
  expect(columnOf(artifacts.ranks, 'err_mean')).toEqual([null, null, null, null]);
});

test.each([
  [{}, { ks: [30] }, /below 30/],
  [{}, { nmf_method: 'func' }, /nmf_func is required/],
  [{}, { nmf_obj_params: { lamb: 1 } }, /lamb needs nmf_method "wnmf"/],
  [{}, { nmf_method: 'wnmf', use_consensus_stopping: 3 }, /use_consensus_stopping needs/],
  [{ weights: known }, {}, /inputs.weights needs/],
  [{ mask: labelled(transpose(mask)) }, {}, /must be 30 x 40/],
  [{ mask: labelled(copy(X)) }, {}, /No entry of inputs.X above zero is observed/],
  [{ X: labelled(mapStored(X, (x) => x * 1e-12)) }, { perturb_type: 'poisson' }, /counts/],
])('impossible request %# is refused', async (inputs, params, words) => {
  await expect(nmfk(inputs, params)).rejects.toThrow(words);
});
