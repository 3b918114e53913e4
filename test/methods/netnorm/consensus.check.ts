import { expect, test } from 'vitest';
import { adjustedRandIndex } from '../../../services/solver/numerics/clustering/index.js';
import { mean } from '../../../services/solver/numerics/statistics/index.js';
import { valuesOf } from '../../support/graphs.js';
import { reference } from '../../support/reference.js';
import { runMethod } from '../../support/run-method.js';
import { cohortOf } from './support.js';

test("a thousand subsamples give the original's consensus", async () => {
  const { params, inputs, expected, tolerance } = reference('netnorm', 'stratification');
  const settings = { algorithm: 'consensus', n: params.N, k: params.k };
  const { artifacts } = await runMethod('netnorm-stratify', cohortOf(inputs), settings);
  const original = expected.consensus.flat();
  const gaps = valuesOf(artifacts.consensus).map((share, at) => Math.abs(share - original[at]));
  expect(mean(gaps)).toBeLessThanOrEqual(tolerance.consensus_mean_abs);
  expect(adjustedRandIndex(valuesOf(artifacts.assignments), expected.truth)).toBeGreaterThan(0.6);
});
