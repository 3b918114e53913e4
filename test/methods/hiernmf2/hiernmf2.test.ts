import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromRows, tabulate, toRows, toSparse } from '../../../services/core/data/matrix.js';
import { labelled, table } from '../../../services/core/data/value.js';
import { randomStream } from '../../../services/solver/numerics/random.js';
import { expectClose, matrixInput, reference, referenceNames } from '../../support/reference.js';
import { exampleInputs, runMethod } from '../../support/run-method.js';

const values = (artifact) => Array.from(artifact.data.values);
const codes = ({ warnings }) => warnings.map(({ code }) => code);
const cluster = (X, params, options = {}) => runMethod('hiernmf2', { X }, params, options);

test.each(referenceNames('hiernmf2').filter((name) => name !== 'articles_10'))('reference %s', async (name) => {
  const { params, inputs, expected, tolerance } = reference('hiernmf2', name);
  const given = {
    X: labelled(toSparse(fromRows(inputs.X))),
    W0: matrixInput(inputs.W0),
    dictionary: table({ word: inputs.dictionary }),
  };
  const result = await runMethod('hiernmf2', given, params);
  const { artifacts, metrics } = result;
  const { doc_count, nodes } = artifacts.tree.content;
  expect({ doc_count, nodes: nodes.slice(1) }).toMatchObject(expected.tree);
  expect(metrics.n_factorizations).toBe(expected.n_factorizations);
  expect(codes(result).includes('fewer_clusters')).toBe(name === 'stops_early');
  if (expected.tree_xml) expect(artifacts.tree.renditions.xml.text).toBe(expected.tree_xml);
  if (params.flat) expect(artifacts.flat_clusters.content).toEqual(expected.flat_clusters);
  const flat = params.flat ? ['flat_H', 'flat_assignments', 'fuzzy_assignments'] : [];
  for (const output of ['assignments', 'outliers', 'priorities', 'topic_vectors', ...flat]) {
    expectClose(artifacts[output], expected[output], { atol: tolerance[output].atol }, output);
  }
});

test('the example falls into its four topics, at any scale', async () => {
  const { X } = await exampleInputs('hiernmf2');
  for (const scale of [1, 1e-100, 1e100]) {
    const data = { ...X.data, values: X.data.values.map((x) => x * scale) };
    const { artifacts } = await cluster({ ...X, data }, { num_clusters: 4 });
    const leaves = values(artifacts.assignments);
    expect(new Set(leaves).size).toBe(4);
    expect(leaves).toEqual(leaves.map((_, j) => leaves[j % 4]));
    expect(artifacts.assignments.labels[0]).toEqual(X.labels[1]);
  }
});

test('the tree, its factors and the assignments agree', async () => {
  const sizes = [fc.integer({ min: 4, max: 20 }), fc.integer({ min: 8, max: 50 }), fc.integer({ min: 2, max: 8 })];
  const property = fc.asyncProperty(fc.nat(), ...sizes, async (seed, m, n, num_clusters) => {
    const random = randomStream(seed);
    const X = labelled(tabulate(m, n, (i, j) => random.poisson(i % 3 === j % 3 ? 2 : 0.3)));
    const { artifacts, metrics } = await cluster(X, { num_clusters, unbalanced: 0.25 }, { seed });
    const { doc_count, nodes } = artifacts.tree.content;
    const parts = new Map(artifacts.factors.parts.map(({ name, value }) => [name, value]));
    const assignments = values(artifacts.assignments);
    expect(nodes.filter((node) => node.parent_node_name === null)).toMatchObject([{ depth: 0, num_samples: n }]);
    expect([doc_count + metrics.n_outliers, nodes.length]).toEqual([n, 2 * metrics.n_clusters - 1]);
    for (const { id, node_name, child_node_names, depth, leaf, num_samples } of nodes) {
      const children = nodes.filter((node) => node.parent_node_name === node_name && node.depth === depth + 1);
      expect(children.map((node) => node.node_name)).toEqual(child_node_names);
      expect(parts.get(`${node_name}/W`)?.shape).toEqual(leaf ? undefined : [m, 2]);
      expect(parts.get(`${node_name}/H`)?.shape).toEqual(leaf ? undefined : [2, num_samples]);
      if (leaf) expect(assignments.filter((of) => of === id).length).toBe(num_samples);
    }
  });
  await fc.assert(property, { numRuns: 25 });
});

const twoKinds = (more = []) => [
  [1, 1, 1, 1, 1, 9, 9, 9, 9, 9, ...more],
  [0, 0, 0, 0, 0, 1, 1, 1, 1, 1, ...more],
];

test('identical documents stay a leaf, and fail only at the root', async () => {
  for (const seed of [1, 2, 3, 4, 5]) {
    const result = await cluster(matrixInput(twoKinds()), { num_clusters: 3, flat: true }, { seed });
    expect(values(result.artifacts.priorities)).toEqual([-1, -1]);
    expect([result.artifacts.flat_H.shape, codes(result)]).toEqual([[2, 10], ['fewer_clusters']]);
  }
  await expect(cluster(labelled(tabulate(5, 8, (i, j) => (i + 1) * (j + 1))), { num_clusters: 2 })).rejects.toThrow(
    /multiples of one another/,
  );
});

test('empty documents and terms are named, and have zero shares', async () => {
  const result = await cluster(matrixInput([...twoKinds([0]), Array(11).fill(0)]), { num_clusters: 2, flat: true });
  expect(codes(result)).toEqual(['empty_terms', 'empty_documents']);
  expect(toRows(result.artifacts.fuzzy_assignments.data)[10]).toEqual([0, 0]);
});

test('terms stay text in XML, and a heading completes a bare list of words', async () => {
  const dictionary = table({ '<a b="c">&': ['bell\u0007'] });
  const result = await runMethod('hiernmf2', { X: matrixInput(twoKinds()), dictionary }, { num_clusters: 2 });
  const { text } = result.artifacts.tree.renditions.xml;
  expect(text).toContain('<term name="&#60;a b=&#34;c&#34;&#62;&#38;"/>');
  expect(text).toContain('<term name="bell\uFFFD"/>');
  expect([result.params.max_terms, codes(result)]).toEqual([2, ['heading_is_term']]);
});

test('max_iter and min_iter bound each fit', async () => {
  const { X } = await exampleInputs('hiernmf2');
  const cutShort = await cluster(X, { num_clusters: 2, max_iter: 2 });
  expect([cutShort.losses.length, codes(cutShort)]).toEqual([2, ['max_iter_reached']]);
  expect((await cluster(X, { num_clusters: 2, min_iter: 30, tol: 0.5 })).losses.length).toBe(31);
});

test.each([
  [{}, { num_clusters: 11 }, /at most the 10 documents/],
  [{}, { num_clusters: 2, trial_allowance: 0 }, /trial_allowance/],
  [{ W0: matrixInput([[1, 2, 3]]) }, { num_clusters: 2 }, /W0 must be 2 x 2/],
  [{ dictionary: table({ term: ['a', 'b', 'c'] }) }, { num_clusters: 2 }, /one term for each of the 2 rows/],
])('impossible requests are refused (%#)', async (inputs, params, message) => {
  await expect(runMethod('hiernmf2', { X: matrixInput(twoKinds()), ...inputs }, params)).rejects.toThrow(message);
});
