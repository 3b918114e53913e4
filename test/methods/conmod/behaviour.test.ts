import fc from 'fast-check';
import { expect, test } from 'vitest';
import { graphOfMatrix } from '../../../services/core/data/convert.js';
import { mapStored, tabulate } from '../../../services/core/data/matrix.js';
import { labelled, table } from '../../../services/core/data/value.js';
import { edgeTable } from '../../../services/core/formats/write/edges.js';
import { agreement } from '../../../services/solver/methods/conmod/agreement.js';
import { exampleModules, exampleNetworks } from '../../../services/solver/methods/conmod/example.js';
import { columnOf, graphInput, warningCodes } from '../../support/graphs.js';
import { expectClose, matrixInput } from '../../support/reference.js';
import { runMethod } from '../../support/run-method.js';
import { modulesOf, moduleTable } from './support.js';

const networks = exampleNetworks();
const features = (list, params = {}) => runMethod('conmod-features', { networks: list }, params);

test('finds named modules, and the networks in which each is dense', async () => {
  const run = await runMethod('conmod', { networks, truth: exampleModules() }, { k: 2, xita: 1, significance: true });
  expect(run.metrics).toMatchObject({ n_modules: 2, pair_mcc: 1, n_networks: 4 });
  const second = columnOf(run.artifacts.modules, 'module')[columnOf(run.artifacts.modules, 'node').indexOf('gene_7')];
  const shown = columnOf(run.artifacts.significance, 'shown').slice(4 * second, 4 * second + 4);
  expect(shown.map((text) => text === '< 0.001')).toEqual([false, true, true, true]);
});

test('matrices, graphs and edge lists that hold both directions give the same features', async () => {
  const graphs = networks.map(graphOfMatrix);
  const mixed = [networks[0], graphs[1], edgeTable(graphs[2]), edgeTable({ ...graphs[3], directed: true })];
  expect((await features(mixed)).artifacts).toEqual((await features(networks)).artifacts);
});

test('a negative weight counts by its size in a list, and as 0 in a matrix', async () => {
  const A = labelled(tabulate(5, 5, (i, j) => (i + j === 1 ? 1 : i + j === 7 ? -1 : 0)));
  const strengthOf = async (network) => (await features([network, network])).artifacts.strength.data.values.length;
  expect([await strengthOf(A), await strengthOf(graphOfMatrix(A))]).toEqual([2, 4]);
});

test('index_base and n count nodes without edges', async () => {
  const list = matrixInput([
    [1, 2],
    [3, 4],
    [4, 7],
  ]);
  const nodesOf = async (params) => (await features([list, list], params)).artifacts.strength.labels[0].join('');
  expect([await nodesOf({}), await nodesOf({ index_base: 1 }), await nodesOf({ n: 9 })]).toEqual([
    '12347',
    '1234567',
    '012345678',
  ]);
  await expect(nodesOf({ n: 7 })).rejects.toThrow(/node "7"/);
});

test('refuses what would give NaN or a wrong match, and warns of an empty network', async () => {
  const conmod = (inputs, params = {}) => runMethod('conmod', inputs, { k: 2, ...params });
  const changed = (change) => ({ ...networks[0], data: mapStored(networks[0].data, change) });
  await expect(conmod({ networks: [networks[0]] })).rejects.toThrow(/at least 2/);
  await expect(conmod({ networks: [networks[0], changed(() => 0)] })).rejects.toThrow(/nothing is conserved/);
  await expect(conmod({ networks: [networks[0], changed((_, i) => i)] })).rejects.toThrow(/not symmetric/);
  await expect(conmod({ networks: [networks[0], labelled(networks[1].data)] })).rejects.toThrow(/no labels/);
  await expect(conmod({ networks, truth: moduleTable([['gene_0']]) })).rejects.toThrow(/gene_0/);
  await expect(conmod({ networks }, { k: 25 })).rejects.toThrow(/at most the number of nodes/);
  await expect(conmod({ networks }, { lambda: [0, 0] })).rejects.toThrow(/not all 0/);
  expect(warningCodes(await conmod({ networks: [...networks, changed(() => -1)] }, { xita: 9 }))).toEqual([
    'empty_network',
    'no_modules',
  ]);
});

test('in a sparse ring, p is the chance that two random nodes are neighbours', async () => {
  const n = 41;
  const ring = graphInput({ n, edges: Array.from({ length: n }, (_, i) => [i, (i + 1) % n]) });
  const modules = table({ first: [0, 0], second: [1, 5] });
  const run = await runMethod('conmod-significance', { networks: [ring], modules }, { permu_times: 4000 });
  expectClose(run.artifacts.p_values, [2 / (n - 1), 1], { atol: 0.012 });
  expectClose(run.artifacts.fdr, [4 / (n - 1), 1], { atol: 0.024 });
});

test('the pair scores count every pair of overlapping modules', () => {
  const modules = fc.array(fc.uniqueArray(fc.nat(9)), { maxLength: 4 });
  fc.assert(
    fc.property(modules, modules, (found, truth) => {
      const joins = (lists, i, j) => lists.some((members) => members.includes(i) && members.includes(j));
      let agreeing = 0;
      for (let i = 0; i < 10; i++) for (let j = 0; j < i; j++) agreeing += joins(found, i, j) === joins(truth, i, j);
      expect(agreement(found, truth, 10).pair_accuracy).toBe(agreeing / 45);
    }),
  );
});

test("a generator's saved form counts from 1", async () => {
  const run = await runMethod('synthesize', {}, { model: 'conmod-overlap', is_save_to_files: true });
  const { network_15, networklist, labels, labels_specific } = run.artifacts;
  expect(modulesOf(run).map((members) => [members[0], members.length])).toEqual([
    [1, 50],
    [401, 40],
  ]);
  expect(labels.renditions.txt.text).toMatch(/^1\t2\t.*\t50\n401\t.*\t440\n$/);
  expect([networklist.content.at(-1), network_15.nodes[0]]).toEqual(['network_15', '1']);
  expect(network_15.adjacency.values.every((weight) => weight >= 0.25)).toBe(true);
  const inSixth = (module) => labels_specific.data.values.filter((x, at) => at % 15 === 5 && x === module).length;
  expect([inSixth(1), inSixth(2)]).toEqual([100, 60]);
});

test('many nodes, whose sums are kept sparse, give the features of few', async () => {
  const lists = [1, 2, 3].map((t) =>
    matrixInput([
      [0, 1, 1],
      [1, 2, 0.3 * t],
      [t, 5, 0.7],
      [2, 1, 0.5],
    ]),
  );
  const [few, many] = await Promise.all([6, 1100].map((n) => features(lists, { n, duplicate_edges: 'sum' })));
  for (const name of ['strength', 'participation']) {
    const [expected, { indices, values }] = [few.artifacts[name].data, many.artifacts[name].data];
    expect(indices).toEqual(expected.indices);
    expectClose(values, expected.values, { rtol: 1e-12 });
  }
});
