import { join } from 'node:path';
import { expect, test } from 'vitest';
import { SHARED_DATA, simulatedCells } from '../../bench/support/samples.js';
import { readDataset } from '../../services/core/formats/index.js';
import { adjustedRandIndex } from '../../services/solver/numerics/clustering/index.js';
import { runMethod } from '../support/run-method.js';

test.each([
  { d: 5, differr: 1e-5, minrounds: 200 },
  { d: 10, h_constraint: 'L2Norm', rounds: 40 },
])('jrsickls separates the three cell types with %j', async (params) => {
  const { views, types } = await simulatedCells();
  const { artifacts } = await runMethod('jrsickls', { views }, { ...params, n_clusters: 3 });
  expect(adjustedRandIndex(artifacts.assignments.data.values, types)).toBeGreaterThanOrEqual(0.9);
});

test('mowgli runs straight from an .h5mu file, with its masks and weights', async () => {
  const { value } = await readDataset(join(SHARED_DATA, 'mowgli/small.h5mu'));
  const { artifacts, params } = await runMethod('mowgli', { views: [value] }, { latent_dim: 2, use_mod_weight: true });
  const [names, mask] = ['label', 'highly_variable'].map(
    (column) =>
      value.parts.find(({ name }) => name === 'rna/var').value.columns.find(({ name }) => name === column).values,
  );
  expect(mask).toContain(false);
  expect(artifacts.loadings_rna.labels[0]).toEqual(names.filter((_, j) => mask[j]));
  expect(params.h_regularization).toEqual({ rna: 0.01, atac: 0.1, adt: 0.01 });
  expect(artifacts.embedding.labels[0]).toEqual([0, 1, 2, 3, 4, 5].map((cell) => `cell${cell}`));
});
