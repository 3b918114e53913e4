import { expect, test } from 'vitest';
import { transposeLabelled } from '../../../services/core/data/value.js';
import { readDataset } from '../../../services/core/formats/index.js';
import { runMethod } from '../../support/run-method.js';

const X = transposeLabelled((await readDataset('../shared/data/hiernmf2/articles_tfidf.mtx.gz')).value);

test('some thirty terms explain the articles about as well as the best rank 10', async () => {
  const { metrics, warnings } = await runMethod('cur', { X }, { max_k: 10, algorithm: 'arpack' });
  expect(warnings).toEqual([]);
  expect(metrics.svd_err).toBeCloseTo(47.665, 2);
  expect(metrics.n_columns).toBeLessThan(45);
  expect(metrics.reconstruction_err).toBeLessThan(48.1);
});

test('about ten terms recur in half of the subsamples', async () => {
  const params = { max_k: 10, n_boots: 20, boots_frac: 0.8, stability_selection: 0.5 };
  const { metrics } = await runMethod('uoi-cur', { X }, params);
  expect(metrics.n_columns).toBeLessThan(18);
  expect(metrics.reconstruction_err).toBeLessThan(48.6);
});
