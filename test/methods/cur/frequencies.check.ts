import { test } from 'vitest';
import { expectClose, matrixInput, reference } from '../../support/reference.js';
import { runMethod } from '../../support/run-method.js';

const SEEDS = 400;

test.each([
  ['cur_frequencies', 0.1],
  ['uoi_cur_frequencies', 0.14],
])('reference %s', { timeout: 120_000 }, async (name, atol) => {
  const {
    params: { variant, ...params },
    inputs,
    expected,
  } = reference('cur', name);
  const X = matrixInput(inputs.X);
  const frequencies = new Float64Array(X.shape[1]);
  for (let seed = 0; seed < SEEDS; seed++) {
    const { artifacts } = await runMethod(variant.replace('_', '-'), { X }, params, { seed });
    for (const j of artifacts.column_indices.data.values) frequencies[j] += 1 / SEEDS;
  }
  expectClose(frequencies, expected.selection_frequency, { atol });
});
