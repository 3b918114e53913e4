import { expect, test } from 'vitest';
import { readDataset } from '../../../services/core/formats/index.js';
import { runMethod } from '../../support/run-method.js';

const { value: papers } = await readDataset('../shared/data/cheetah/papers.csv.gz', { kind: 'table' });
const cleaned = (text) => (text ?? '').toLowerCase().replace(/[^a-z0-9]+/g, ' ');
const columns = papers.columns.map(({ name, values }) => ({
  name,
  values: ['title', 'abstract'].includes(name) ? values.map(cleaned) : values,
}));
const year_filter = Array.from({ length: 11 }, (_, i) => 2010 + i);

test.each([
  [{ query: 'malware' }, 72],
  [{ query: { learning: ['malware', '+graph'] } }, 15],
  [{ query: 'neural networks' }, 142],
  [{ query: ['anomaly detection', 'support vector machines'], and_search: false, year_filter }, 37],
])("%j has the original's %i hits", async (params, hits) => {
  const { metrics, warnings } = await runMethod('cheetah', { documents: { kind: 'table', columns } }, params);
  expect([metrics.n_matches, metrics.id_column, warnings]).toEqual([hits, 'eid', []]);
});
