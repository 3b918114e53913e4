import { expect } from 'vitest';
import { fromRows, mapStored, withPrecision } from '../../../services/core/data/matrix.js';
import { labelled } from '../../../services/core/data/value.js';
import { conformParams } from '../../../services/solver/catalog.js';
import { nmfkSpec } from '../../../services/solver/methods/nmfk/spec.js';
import { cosinesOf } from '../../../services/solver/methods/nmfk/stability.js';
import { multiply } from '../../../services/solver/numerics/products.js';
import { reference } from '../../support/reference.js';
import { runMethod } from '../../support/run-method.js';

export const settingsOf = (params) => conformParams(nmfkSpec, { ks: [1], ...params });

export const columnOf = (table, name) => table.columns.find((column) => column.name === name).values;

export const partOf = (collection, name) => collection.parts.find((part) => part.name === name)?.value;

/** The similarities of the matching with the largest total, by trying all. */
function bestMatches(similarity, free) {
  if (free.length === 0) return [];
  const total = (values) => values.reduce((a, b) => a + b);
  return free
    .map((c) => [
      similarity(free.length - 1, c),
      ...bestMatches(
        similarity,
        free.filter((other) => other !== c),
      ),
    ])
    .reduce((best, other) => (total(other) > total(best) ? other : best));
}

/** Runs a planted reference case in float32, and holds it to the original's rank, error and components. */
export async function expectPlanted(name, noise = () => 1) {
  const { params, inputs, expected } = reference('nmfk', name);
  const { Ks: ks, ...others } = params;
  const W = fromRows(inputs.W_true);
  const X = mapStored(multiply(W, fromRows(inputs.H_true)), (x, i, j) => x * noise(i, j));
  const { metrics, artifacts } = await runMethod(
    'nmfk',
    { X: labelled(withPrecision(X, 'float32')) },
    { ks, ...others },
  );
  const k = expected.k_predict;
  expect(metrics.k_predict).toBe(k);
  expect(metrics.err_reg).toBeLessThanOrEqual(1.25 * expected.err_reg[ks.indexOf(k)]);
  const cosines = cosinesOf([W, withPrecision(artifacts.W.data, 'float64')]);
  const worst = Math.min(...bestMatches((t, c) => cosines.values[t * 2 * k + k + c], [...Array(k).keys()]));
  expect(worst).toBeGreaterThanOrEqual(expected.min_cosine_to_planted_W - 0.02);
}
