import { expect, test } from 'vitest';
import { toRows } from '../../../services/core/data/matrix.js';
import { readDataset } from '../../../services/core/formats/index.js';
import { runMethod } from '../../support/run-method.js';

const read = async (name) => (await readDataset(`../shared/data/uoi-nmf/${name}.csv.gz`)).value;

test.each([
  ['swimmer_noisy', { n_boots: 20, ranks: [16], nmf_max_iter: 800 }, 75.15 * 1.01],
  ['swimmer', { n_boots: 10, ranks: [12, 14, 16, 18, 20] }, 2],
])('all 16 limbs of %s are found', async (name, params, mostError) => {
  const { artifacts, metrics } = await runMethod('uoi-nmf', { X: await read(name) }, params);
  const limbs = toRows((await read('swimmer_parts')).data).slice(0, 16);
  const onLimbs = (image) => image.filter((_, pixel) => limbs.some((limb) => limb[pixel] > 0));
  const cosine = (a, b) => a.reduce((total, x, j) => total + x * b[j], 0) / Math.hypot(...a) / Math.hypot(...b);
  const found = toRows(artifacts.components.data).map(onLimbs);
  expect(limbs.map(onLimbs).filter((limb) => found.some((part) => cosine(limb, part) >= 0.9)).length).toBe(16);
  expect(metrics.reconstruction_err).toBeLessThan(mostError);
});
