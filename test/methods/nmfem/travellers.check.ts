import { expect, test } from 'vitest';
import { travellers } from '../../../bench/support/samples.js';
import { runMethod } from '../../support/run-method.js';

test('nmfem finishes all the travellers', async () => {
  const { artifacts, metrics } = await runMethod('nmfem', { X: await travellers() }, { h: 5, k: 10 });
  expect(metrics.converged).toBe(true);
  expect(artifacts.posterior.shape).toEqual([47_757, 10]);
  expect(new Set(artifacts.assignments.data.values).size).toBe(10);
}, 300_000);
