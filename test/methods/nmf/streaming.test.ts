import { describe, expect, test } from 'vitest';
import { mapStored, toSparse } from '../../../services/core/data/matrix.js';
import { BLOCK_ENTRIES, rowBlocks } from '../../../services/core/data/row-blocks.js';
import { summarize } from '../../../services/core/data/summary.js';
import { labelled } from '../../../services/core/data/value.js';
import { findMethod, planRun } from '../../../services/solver/catalog.js';
import { scaled } from '../../../services/solver/numerics/elementwise.js';
import { planted } from '../../support/planted.js';
import { expectClose } from '../../support/reference.js';
import { runMethod } from '../../support/run-method.js';

const { X } = planted(2800, 400, 3);
const fit = (A, params) => runMethod('nmf', { X: labelled(A) }, { n_components: 3, tol: 0, max_iter: 6, ...params });

describe.each([
  ['dense', X],
  ['sparse', toSparse(X, (_, i, j) => (i + j) % 3 > 0)],
])('streamed %s data', (_, A) => {
  test.each([{}, { beta_loss: 1, alpha_w: 0.001 }, { solver: 'cd' }, { solver: 'mu', beta_loss: 1.5 }])(
    'gives the factors that it gives in memory with %j',
    async (params) => {
      expect(A.values.length).toBeGreaterThan(BLOCK_ENTRIES);
      const [whole, streamed] = [await fit(A, params), await fit(A, { ...params, stream: true })];
      for (const name of ['W', 'H']) expectClose(streamed.artifacts[name], whole.artifacts[name], { atol: 1e-7 }, name);
      expectClose(streamed.metrics.reconstruction_err, whole.metrics.reconstruction_err, { rtol: 1e-10 });
    },
  );
});

test('streamed data is rescaled like any other', async () => {
  const [plain, tiny] = [await fit(X, {}), await fit(scaled(4 ** -40, X), { stream: true })];
  expectClose(scaled(2 ** 40, tiny.artifacts.H.data), plain.artifacts.H, { atol: 1e-7 });
});

test.each([{}, { solver: 'mu', beta_loss: 1, tol: 0 }])('an iteration reads the data once with %j', async (params) => {
  const blocks = [...rowBlocks(X)].length;
  async function passes(max_iter) {
    let reads = 0;
    const values = {
      length: X.values.length,
      BYTES_PER_ELEMENT: 8,
      subarray: (...range) => ++reads && X.values.subarray(...range),
    };
    await fit({ ...X, values }, { ...params, stream: true, max_iter });
    return reads / blocks;
  }
  expect((await passes(7)) - (await passes(3))).toBe(4);
});

test('it is chosen where the data does not fit, and refused where it cannot work', () => {
  const large = { ...summarize(labelled(X)), shape: [100_000, 4000], stored: 4e8 };
  const plan = (summary, params, limit) =>
    planRun(findMethod('nmf').spec, { X: summary }, { n_components: 3, ...params }, undefined, limit);
  expect([undefined, 1e10, 1e9].map((limit) => plan(large, {}, limit).params.stream)).toEqual([null, false, true]);
  expect(plan(large, {}, 1e9).memoryBytes).toBeLessThan(2e8);
  expect(plan(large, { solver: 'bpp' }, 1e9).params.stream).toBe(false);
  expect(() => plan({ ...large, isDerived: true }, { stream: true })).toThrow(/not transposed/);
  expect(() => plan(summarize(labelled(mapStored(X, (x, i) => (i ? x : Number.NaN)))), { stream: true })).toThrow(
    /missing/,
  );
});

test.each([2, 1])(
  'iterating in float32 ends where float64 does, and transform still returns W, β = %d',
  async (beta_loss) => {
    const params = { beta_loss, max_iter: 30 };
    const [mixed, double] = [await fit(X, { ...params, tol: 1e-5 }), await fit(X, { ...params, tol: 0.99e-5 })];
    expect(mixed.artifacts.H.data.values).not.toEqual(double.artifacts.H.data.values);
    expectClose(mixed.metrics.reconstruction_err, double.metrics.reconstruction_err, { rtol: 1e-4 });
    const again = await runMethod('transform', { model: mixed, X: labelled(X) }, {});
    expectClose(again.artifacts.W, mixed.artifacts.W, { atol: 1e-7 });
  },
);
