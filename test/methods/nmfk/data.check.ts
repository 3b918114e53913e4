import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { matrixInput } from '../../support/reference.js';
import { runMethod } from '../../support/run-method.js';
import { expectPlanted } from './support.js';

test.each(['float32', 'float64'])('four mutational signatures in 21 breast cancers, in %s', async (precision) => {
  const lines = readFileSync('../shared/data/nmfk/wtsi.csv', 'utf8').trim().split('\n');
  const X = matrixInput(lines.map((line) => line.split(',').map(Number)));
  const params = {
    ks: [1, 2, 3, 4, 5, 6, 7],
    nmf_method: 'nmf_kl_mu',
    n_perturbs: 32,
    n_iters: 1000,
    sill_thresh: 0.9,
  };
  const { metrics } = await runMethod('nmfk', { X }, params, { precision });
  expect(metrics.k_predict).toBe(4);
  expect(metrics.sils_min).toBeGreaterThan(0.9);
  expect(metrics.err_reg).toBeLessThan(0.02);
});

test('planted_1000x1500', () =>
  expectPlanted('planted_1000x1500', (i, j) => 1 + 0.2 * (((7919 * i + 104729 * j + 31 * i * j) % 1009) / 1008 - 0.5)));
