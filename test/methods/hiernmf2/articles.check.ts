import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { tabulate } from '../../../services/core/data/matrix.js';
import { labelled, table } from '../../../services/core/data/value.js';
import { readDataset } from '../../../services/core/formats/index.js';
import { expectClose, reference } from '../../support/reference.js';
import { runMethod } from '../../support/run-method.js';

const FOLDER = '../shared/data/hiernmf2';
const { value: X } = await readDataset(`${FOLDER}/articles_tfidf.mtx.gz`);
const termsFile = `${FOLDER}/articles_tfidf_terms.txt.gz`;
const terms = gunzipSync(readFileSync(termsFile)).toString().trimEnd().split('\n');

test('reference articles_10', async () => {
  const { params, expected, tolerance } = reference('hiernmf2', 'articles_10');
  const W0 = tabulate(X.shape[0], 2, (i, t) => (t === 0 ? (((37 * i) % 101) + 1) / 101 : (((53 * i) % 103) + 1) / 103));
  const inputs = { X, W0: labelled(W0), dictionary: table({ term: terms }) };
  const { artifacts, metrics } = await runMethod('hiernmf2', inputs, params);
  const same = expected.assignments.filter((leaf, j) => leaf === artifacts.assignments.data.values[j]);
  expect(same.length / X.shape[1]).toBeGreaterThanOrEqual(0.99);
  expect(metrics.n_factorizations).toBe(expected.n_factorizations);
  expectClose(artifacts.priorities, expected.priorities, tolerance.priorities);
  const nodes = artifacts.tree.content.nodes.slice(1);
  expect(nodes).toMatchObject(expected.tree.nodes.map(({ doc_count, ...links }) => links));
  const counts = (list) => list.map((node) => node.doc_count);
  expectClose(counts(nodes), counts(expected.tree.nodes), { rtol: 0.01 });
});

test.each([1, 2, 3])("random start %i finds the original's topics, named from its dictionary file", async (seed) => {
  const { value: dictionary } = await readDataset(termsFile, { kind: 'table' });
  const { artifacts, metrics } = await runMethod(
    'hiernmf2',
    { X, dictionary },
    { num_clusters: 18, flat: true },
    { seed },
  );
  const known = reference('hiernmf2', 'articles_10').expected.tree.nodes.filter((node) => node.left_child_id < 0);
  const isFound = ({ top_terms }) =>
    artifacts.tree.content.nodes.some((node) => node.top_terms.filter((term) => top_terms.includes(term)).length >= 3);
  expect(known.filter(isFound).length).toBeGreaterThanOrEqual(8);
  expect(metrics.reconstruction_err).toBeLessThan(47.52);
});
