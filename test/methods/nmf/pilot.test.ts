import { describe, expect, test } from 'vitest';
import { mapStored, toSparse } from '../../../services/core/data/matrix.js';
import { labelled } from '../../../services/core/data/value.js';
import { scaled } from '../../../services/solver/numerics/elementwise.js';
import { planted } from '../../support/planted.js';
import { expectClose } from '../../support/reference.js';
import { runMethod } from '../../support/run-method.js';

const { X } = planted(12_000, 500, 6);
const fit = (A, params, options) => runMethod('nmf', { X: labelled(A) }, { n_components: 6, ...params }, options);
/** Without a tolerance there is no pilot. */
const unpiloted = (A, params) => fit(A, { tol: 0, max_iter: 80, ...params });
const errorOf = ({ metrics }) => metrics.reconstruction_err;

describe.each([
  ['dense', X],
  ['sparse', toSparse(X, (x) => x > 1)],
])('%s data with many rows', (_, A) => {
  test('starts near the loss that a fit of all rows ends at, streamed or not', async () => {
    const [plain, piloted, streamed] = [await unpiloted(A), await fit(A), await fit(A, { stream: true })];
    expect(plain.losses[0].loss).toBeGreaterThan(1.05 * errorOf(plain));
    for (const run of [piloted, streamed]) {
      expect(run.losses[0].loss).toBeLessThan(1.01 * errorOf(plain));
      expect(errorOf(run)).toBeLessThan(1.0005 * errorOf(plain));
    }
  });
});

test.each([
  [2, 100],
  [10, 8],
  [30, 3],
])('a component that only %d rows hold, at height %d, is found', async (rows, height) => {
  const rare = mapStored(X, (x, i, j) => (i >= rows ? x : j < 100 ? height : 0));
  const best = errorOf(await unpiloted(rare, { n_components: 7 }));
  for (const seed of [1, 2, 3, 4]) {
    expect(errorOf(await fit(rare, { n_components: 7 }, { seed }))).toBeLessThan(1.002 * best);
  }
});

test('the pilot does not depend on the scale, and resumes to the same bytes', async () => {
  const [whole, checkpoints] = [await fit(X), new Map()];
  await expect(fit(X, {}, { checkpoints, cancelAfter: 3 })).rejects.toThrow(/cancelled/);
  expect([...checkpoints.keys()]).toEqual(['["pilot","loss"]']);
  expect((await fit(X, {}, { checkpoints })).artifacts.H).toEqual(whole.artifacts.H);
  const tiny = await fit(scaled(4 ** -40, X));
  expectClose(scaled(2 ** 40, tiny.artifacts.H.data), whole.artifacts.H, { rtol: 1e-6 });
});
