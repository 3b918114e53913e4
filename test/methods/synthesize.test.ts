import { expect, test, vi } from 'vitest';
import { tabulate, toDense } from '../../services/core/data/matrix.js';
import { clusterSizes } from '../../services/solver/numerics/clustering/index.js';
import { mean } from '../../services/solver/numerics/statistics/index.js';
import { expectClose } from '../support/reference.js';
import { runMethod } from '../support/run-method.js';

// A second generator, which shares one parameter's name with the first.
vi.mock('../../services/solver/methods/synthesize/generators/index.js', async (original) => {
  const { param } = await import('../../services/solver/contract/params.js');
  const echo = {
    model: 'echo',
    description: 'its parameters.',
    params: { rows: param.integer({ default: 3, maximum: 9 }), pitch: param.number({ default: 0.5 }) },
    artifacts: {},
    memory: () => 1,
    generate: (metrics) => ({ artifacts: {}, metrics, figures: {} }),
  };
  return { GENERATORS: [...(await original()).GENERATORS, echo] };
});

const synthesize = (params, options) => runMethod('synthesize', {}, params, options);

async function draw(params) {
  const result = await synthesize(params);
  const [X, W, H] = ['X', 'W', 'H'].map((name) => toDense(result.artifacts[name].data));
  const entry = (i, j) =>
    W.values.subarray(i * W.cols, (i + 1) * W.cols).reduce((sum, w, c) => sum + w * H.values[c * H.cols + j], 0);
  return { ...result, observed: X.values, signal: tabulate(X.rows, X.cols, entry).values };
}

test.each([false, true])('without noise X is W H, of the given mean (sparse: %s)', async (sparse) => {
  const { artifacts, metrics, observed, signal } = await draw({ noise: 'none', mean: 3, overlap: 0, sparse });
  expectClose(observed, signal, { rtol: 1e-12 });
  expect(mean(observed)).toBeCloseTo(3, 10);
  expect([artifacts.X.data.sparse, metrics.density]).toEqual([sparse, 0.2]);
  expect(clusterSizes(artifacts.assignments.data.values)).toEqual([40, 40, 40, 40, 40]);
  expect(clusterSizes(artifacts.column_assignments.data.values)).toEqual([20, 20, 20, 20, 20]);
});

test('Gaussian noise has the given level, and spares the zeros of a sparse matrix', async () => {
  const { observed, signal } = await draw({ mean: 10, noise_level: 0.05, overlap: 1 });
  expectClose(Math.sqrt(mean(observed.map((x, at) => (x - signal[at]) ** 2))), 0.5, { rtol: 0.02 });
  expect((await draw({ overlap: 0, sparse: true })).metrics.density).toBe(0.2);
});

test.each([0.2, 20])('Poisson counts of mean %s scatter as they should, stored either way', async (level) => {
  const params = { noise: 'poisson', mean: level, rows: 500 };
  const { observed, signal } = await draw(params);
  expect(observed.every((x, at) => Number.isInteger(x) && (x === 0 || signal[at] > 0))).toBe(true);
  expectClose([mean(observed), mean(observed.map((x, at) => (x - signal[at]) ** 2))], [level, level], { rtol: 0.05 });
  expectClose((await draw({ ...params, sparse: true })).observed, observed, {});
});

test('cells go missing, and the seed decides the data', async () => {
  const { observed } = await draw({ missing: 0.25 });
  expectClose(mean(observed.map(Number.isNaN)), 0.25, { atol: 0.015 });
  const [one, two] = await Promise.all([1, 2].map((seed) => synthesize({ rows: 5 }, { seed })));
  expect(one.artifacts.X.data.values[0]).not.toBe(two.artifacts.X.data.values[0]);
});

test('each model has its own parameters and defaults', async () => {
  const { metrics, params } = await synthesize({ model: 'echo' });
  expect(metrics).toEqual({ rows: 3, pitch: 0.5 });
  expect(params).toMatchObject({ rows: 3, pitch: 0.5, noise: null });
});

test.each([
  [{ pitch: 1 }, /params.pitch does not apply to the model "low-rank"/],
  [{ model: 'echo', rows: 10 }, /params.rows must be an integer ≤ 9/],
  [{ rows: 3 }, /n_components must be at most 3/],
  [{ noise: 'poisson', noise_level: 1 }, /noise_level does not apply/],
  [{ sparse: true, missing: 0.1 }, /needs a dense X/],
  [{ noise: 'poisson', mean: 1e-9 }, /Every cell came out zero/],
])('refusal %#', async (params, message) => {
  await expect(synthesize(params)).rejects.toThrow(message);
});
