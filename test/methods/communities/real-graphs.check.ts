import { expect, test } from 'vitest';
import { readDataset } from '../../../services/core/formats/index.js';
import { median } from '../../../services/solver/numerics/statistics/index.js';
import { runMethod } from '../../support/run-method.js';

const KARATE_CLUB = { variant: 'karateclub', dimensions: 16, clusters: 20 };
/** Those of danmf are the ones behind the original's figures; it draws the same starts from them. */
const SEEDS = { mnmf: [1, 2, 3, 4, 5], danmf: [42, 0, 1, 2, 3] };

// The original tools' modularities. For tvshow and politician, M-NMF's are those of a SciPy version of it.
test.each([
  ['mnmf', 'food', {}, 0.532],
  ['mnmf', 'food', { early_stopping: 200 }, 0.549],
  ['mnmf', 'tvshow', {}, 0.82],
  ['mnmf', 'politician', {}, 0.818],
  ['mnmf', 'food', KARATE_CLUB, 0.539],
  ['mnmf', 'tvshow', KARATE_CLUB, 0.816],
  ['mnmf', 'politician', KARATE_CLUB, 0.826],
  ['danmf', 'chameleon', {}, 0.63],
  ['danmf', 'chameleon', { membership_from: 'codes' }, 0.647],
  ['danmf', 'ptbr', {}, 0.224],
  ['danmf', 'ptbr', { membership_from: 'codes' }, 0.166],
  ['danmf', 'giraffe', {}, 0.625],
  ['danmf', 'giraffe', { membership_from: 'codes' }, 0.62],
])('%s on %s with %j reaches a modularity of %f', async (method, name, params, original) => {
  const { value: graph } = await readDataset(`../shared/data/${method}/${name}_edges.csv`, { kind: 'graph' });
  const scores = [];
  for (const seed of SEEDS[method])
    scores.push((await runMethod(method, { graph }, params, { seed })).metrics.modularity);
  console.log(method, name, JSON.stringify(params), median(scores).toFixed(3));
  expect(median(scores)).toBeGreaterThanOrEqual(original - 0.02);
});
