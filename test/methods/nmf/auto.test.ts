import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { mapStored, toSparse } from '../../../services/core/data/matrix.js';
import { transpose } from '../../../services/core/data/rearrange.js';
import { labelled } from '../../../services/core/data/value.js';
import { columnNorms, describeEntries, scaled, sumOfSquares } from '../../../services/solver/numerics/elementwise.js';
import { withThreads } from '../../support/kernels.js';
import { planted } from '../../support/planted.js';
import { expectClose } from '../../support/reference.js';
import { runMethod } from '../../support/run-method.js';

const fit = (X, params, options) => runMethod('nmf', { X: labelled(X) }, { n_components: 4, ...params }, options);
const { X, exact } = planted(60, 40, 4);

describe.each([2, 1, 0, 0.5, 1.5, 3])('auto with β = %d', (beta_loss) => {
  test.each([0, 0.002])('beats mu, never reports a rise and sorts its components (alpha %d)', async (alpha_w) => {
    const params = { beta_loss, alpha_w, l1_ratio: 0.5 };
    const [ours, plain] = [await fit(X, params), await fit(X, { ...params, solver: 'mu' })];
    const losses = ours.losses.map(({ loss }) => loss);
    expect(losses).toEqual(losses.toSorted((a, b) => b - a));
    expect(losses.at(-1)).toBeLessThan(plain.losses.at(-1).loss * 1.001);
    expect(ours.metrics.reconstruction_err).toBeLessThan(losses.at(-1) * 1.0001);
    const right = columnNorms(transpose(ours.artifacts.H.data));
    const sizes = [...columnNorms(ours.artifacts.W.data)].map((norm, t) => norm * right[t]);
    expect(sizes).toEqual(sizes.toSorted((a, b) => b - a));
  });

  test.each(['float32', 'float64'])('transform of the training data returns W in %s', async (precision) => {
    const model = await fit(X, { beta_loss, alpha_w: 0.001, l1_ratio: 0.5 }, { precision });
    const again = await runMethod('transform', { model, X: labelled(X) }, {}, { precision });
    expectClose(again.artifacts.W, model.artifacts.W, { atol: precision === 'float32' ? 1e-3 : 1e-7 });
  });

  test.each([1e-30, 1e-9, 1e3, 1e25])('gives the same answer for data scaled by %d', async (scale) => {
    const params = { beta_loss, tol: 0, max_iter: 20 };
    const [plain, other] = [await fit(X, params), await fit(scaled(scale, X), params)];
    expectClose(scaled(scale ** -0.5, other.artifacts.H.data), plain.artifacts.H, { atol: 1e-6 });
    expectClose(other.metrics.reconstruction_err / scale ** (beta_loss / 2), plain.metrics.reconstruction_err, {
      rtol: 1e-6,
    });
    const single = await fit(scaled(scale, X), params, { precision: 'float32' });
    expectClose(single.metrics.reconstruction_err, other.metrics.reconstruction_err, { rtol: 1e-2 });
  });
});

test.each(['float32', 'float64'])('an exact product is fitted to the tolerance in %s', async (precision) => {
  const { metrics } = await fit(exact, {}, { precision });
  expect(metrics.stop_reason).toBe('tol');
  expect(metrics.reconstruction_err).toBeLessThan(1e-4 * Math.sqrt(sumOfSquares(exact)));
});

test('any small matrix with an entry above zero gives finite, non-negative factors that beat zero', async () => {
  const cell = fc.constantFrom(0, 0, 0, 1, 2, 0.001, 500);
  const matrices = fc.tuple(
    fc.integer({ min: 1, max: 7 }),
    fc.array(cell, { minLength: 1, maxLength: 49, size: 'max' }),
  );
  const settings = fc.constantFrom(
    ...[2, 1, 0.5].flatMap((beta_loss) => ['auto', 'mu'].map((solver) => ({ solver, beta_loss }))),
    ...['cd', 'hals', 'bpp'].map((solver) => ({ solver })),
  );
  const precisions = fc.constantFrom('float32', 'float64');
  const property = fc.asyncProperty(
    matrices,
    fc.integer({ min: 1, max: 8 }),
    settings,
    precisions,
    fc.boolean(),
    async ([cols, cells], k, params, precision, sparse) => {
      const rows = Math.floor(cells.length / cols);
      const A = { sparse: false, rows, cols, values: Float64Array.from(cells.slice(0, rows * cols)) };
      fc.pre(A.values.some((x) => x > 0));
      const { artifacts, metrics } = await fit(
        sparse ? toSparse(A) : A,
        { ...params, n_components: k, max_iter: 60 },
        { precision },
      );
      for (const { data } of [artifacts.W, artifacts.H])
        expect(data.values.every((x) => x >= 0 && x < Infinity)).toBe(true);
      if ((params.beta_loss ?? 2) === 2) expect(metrics.reconstruction_err).toBeLessThan(Math.sqrt(sumOfSquares(A)));
    },
  );
  await fc.assert(property, { numRuns: 300 });
});

test.each([2, 1])('empty rows and columns get zeros, β = %d', async (beta_loss) => {
  const holed = mapStored(X, (x, i, j) => (i === 3 || j === 5 ? 0 : x));
  const { W, H } = (await fit(toSparse(holed), { beta_loss })).artifacts;
  expect([...W.data.values.subarray(12, 16)]).toEqual([0, 0, 0, 0]);
  expect([...transpose(H.data).values.subarray(20, 24)]).toEqual([0, 0, 0, 0]);
  expect(describeEntries(H.data).count).toBeGreaterThan(80);
});

describe.each([false, true])('one seed gives the same bytes at 1, 2 and 3 threads, sparse: %s', (sparse) => {
  const { X: big } = planted(2500, 260, 8, { precision: 'float32' });
  test.each([{}, { beta_loss: 1 }, { solver: 'cd', shuffle: true }, { solver: 'bpp' }])('%j', async (params) => {
    const A = sparse ? toSparse(big, (x) => x > 2) : big;
    const digest = async () => {
      const { artifacts, metrics } = await fit(A, { n_components: 8, max_iter: 6, ...params });
      return [
        metrics,
        ...[artifacts.W, artifacts.H].map(({ data }) => Buffer.from(data.values.buffer).toString('base64')),
      ];
    };
    const alone = await withThreads(1, digest);
    for (const threads of [2, 3]) expect(await withThreads(threads, digest)).toEqual(alone);
  });
});
