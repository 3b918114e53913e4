import { describe, expect, test } from 'vitest';
import { fromRows, mapStored, toSparse } from '../../services/core/data/matrix.js';
import { transpose } from '../../services/core/data/rearrange.js';
import { postOrder } from '../../services/core/data/tree.js';
import { labelled } from '../../services/core/data/value.js';
import { conformParams } from '../../services/solver/catalog.js';
import { branch, rootBud } from '../../services/solver/methods/hnmfk/branching.js';
import { hnmfkSpec } from '../../services/solver/methods/hnmfk/spec.js';
import { adjustedRandIndex } from '../../services/solver/numerics/clustering/index.js';
import { matrixInput, reference } from '../support/reference.js';
import { runMethod } from '../support/run-method.js';
import { partOf } from './nmfk/support.js';

const lowerCase = (object) => Object.fromEntries(Object.entries(object).map(([name, x]) => [name.toLowerCase(), x]));
const nodesOf = ({ artifacts }) => artifacts.tree.content.nodes;

describe.each(['tree_replay', 'tree_replay_edges'])('%s', (name) => {
  const { params, inputs, expected } = reference('hnmfk', name);
  test.each(params.runs.map((run, i) => [i, run]))('run %i', async (i, run) => {
    const settings = conformParams(hnmfkSpec, lowerCase(run));
    const nodes = [];
    const buds = [rootBud(inputs.X[0].length, settings.ks)];
    for (const bud of buds) {
      const recorded = inputs.nmfk_results[i][bud.name];
      const replay = async () => ({ loadings: recorded.H ? transpose(fromRows(recorded.H)) : fromRows(recorded.W) });
      const { ks, fit, children } = await branch(bud, inputs.X.length, settings, replay);
      buds.push(...children);
      nodes.push({
        node_name: bud.name,
        parent_node_name: bud.parent,
        child_node_names: children.map((child) => child.name),
        Ks: ks,
        depth: bud.depth,
        parent_topic: bud.topic,
        k: fit?.loadings.cols ?? null,
        leaf: children.length === 0,
        num_samples: bud.samples.length,
        original_indices: bud.samples,
      });
    }
    expect(postOrder(nodes)).toEqual(expected.runs[i].nodes);
  });
});

const hierarchy = reference('hnmfk', 'planted_hierarchy');
const X = matrixInput(hierarchy.inputs.X);
const quick = { ks: [2, 3], nmfk_params: [{ n_perturbs: 3, n_iters: 40 }] };
const hnmfk = (params, inputs = {}) => runMethod('hnmfk', { X, ...inputs }, { ...quick, ...params });

test('planted_hierarchy', async () => {
  const { params, inputs, expected } = hierarchy;
  const result = await runMethod('hnmfk', { X }, lowerCase(params));
  const sets = (nodes) =>
    nodes.map(({ depth, leaf, original_indices }) => [depth, leaf, original_indices].join()).sort();
  expect(sets(nodesOf(result))).toEqual(sets(expected.nodes));
  const classes = inputs.group.map((group, i) => `${group} ${inputs.subgroup[i]}`);
  expect(adjustedRandIndex(result.artifacts.assignments.data.values, classes)).toBe(1);
});

test('without a limit on depth it ends, and the leaves partition the samples, empty ones too', async () => {
  const holed = matrixInput(reference('hnmfk', 'tree_replay_edges').inputs.X.map((row) => [...row, 0, 0, 0]));
  const result = await hnmfk({ k2: true, depth: -1 }, { X: holed });
  const leaves = nodesOf(result).filter(({ leaf }) => leaf);
  expect(leaves.flatMap((leaf) => leaf.original_indices).sort((a, b) => a - b)).toEqual([...Array(19).keys()]);
  for (const { original_indices, cluster, stop_reason } of leaves) {
    expect(stop_reason).not.toBeNull();
    for (const i of original_indices) expect(result.artifacts.assignments.data.values[i]).toBe(cluster);
  }
});

test('depth 0 is the root alone; a child with no rank to try is a leaf; leaves can be skipped', async () => {
  expect(nodesOf(await hnmfk({ depth: 0 }))).toMatchObject([{ k: 3, stop_reason: 'depth' }]);
  expect(nodesOf(await hnmfk({ ks_deep_min: 4 }))[0]).toMatchObject({ k: null, stop_reason: 'no_rank_fits' });
  expect(nodesOf(await hnmfk({ factorize_leaves: false }))[0]).toMatchObject({ k: null, stop_reason: 'depth' });
});

test('cluster_on W splits the rows', async () => {
  const result = await hnmfk({ cluster_on: 'W' }, { X: labelled(transpose(X.data)) });
  expect(adjustedRandIndex(result.artifacts.assignments.data.values, hierarchy.inputs.group)).toBeGreaterThan(0.9);
  const [child] = nodesOf(result);
  const shapes = ['W', 'H', 'component'].map((name) => partOf(result.artifacts.factors, `root_0/${name}`).shape);
  expect(shapes).toEqual([
    [child.num_samples, child.k],
    [child.k, 60],
    [60, 1],
  ]);
});

test('a run of nmfk serves as the root', async () => {
  const root = await runMethod('nmfk', { X }, { ks: [3], n_perturbs: 2 });
  const result = await hnmfk({ ks: null }, { root });
  expect(partOf(result.artifacts.factors, 'root/H')).toEqual(root.artifacts.H);
  expect(result.artifacts.assignments).toEqual(root.artifacts.assignments);
  await expect(hnmfk({ ks: null }, { root, X: labelled(transpose(X.data)) })).rejects.toThrow(/must be 60 x 105/);
});

test('tfidf rebuilds the vocabulary inside each node', async () => {
  const counts = toSparse(mapStored(X.data, Math.floor));
  const result = await hnmfk({ transform: 'tfidf', min_df: 3, max_df: 0.9 }, { X: labelled(counts) });
  const [{ original_indices: samples, user_node_data }] = nodesOf(result);
  const frequency = (j) => samples.filter((i) => hierarchy.inputs.X[j][i] >= 1).length;
  const wanted = [...Array(60).keys()].filter((j) => frequency(j) >= 3 && frequency(j) <= 0.9 * samples.length);
  expect(user_node_data.feature_indices).toEqual(wanted);
  expect(partOf(result.artifacts.factors, 'root_0/W').labels[0]).toEqual(wanted.map(String));
});

test.each([
  [{ ks: null }, /ks is required/],
  [{ nmfk_params: [{}, { transpose: true }] }, /nmfk_params\[1\].transpose/],
  [{ nmfk_params: [{}, { nmf_method: 'func' }] }, /nmfk_params\[1\].nmf_func/],
  [{ ks_deep_min: 3, ks_deep_max: 2 }, /must not exceed/],
  [{ min_df: 2 }, /need transform "tfidf"/],
])('impossible request %# is refused', (params, words) => expect(hnmfk(params)).rejects.toThrow(words));
