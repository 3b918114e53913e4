import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fromRows, mapStored, toRows, toSparse } from '../../../services/core/data/matrix.js';
import { labelled } from '../../../services/core/data/value.js';
import { exampleGraph } from '../../../services/solver/methods/communities/spec.js';
import { adjustedRandIndex } from '../../../services/solver/numerics/clustering/index.js';
import { modularity } from '../../../services/solver/numerics/graphs.js';
import { argmax } from '../../../services/solver/numerics/statistics/index.js';
import { columnOf, graphInput, valuesOf, warningCodes } from '../../support/graphs.js';
import { matrixInput } from '../../support/reference.js';
import { runMethod } from '../../support/run-method.js';

const graph = exampleGraph();
const groups = graph.nodes.map((_, i) => Math.floor(i / 10));
const SMALL = { mnmf: { dimensions: 6, clusters: 3, early_stopping: 200 }, danmf: { layers: [6, 3] } };

describe.each(Object.entries(SMALL))('%s', (method, params) => {
  test('finds planted groups, names the nodes and reports modularity at each step', async () => {
    const { artifacts, metrics, losses } = await runMethod(method, { graph }, params);
    const labels = Int32Array.from(valuesOf(artifacts.assignments));
    expect(adjustedRandIndex(labels, groups)).toBe(1);
    expect(metrics.modularity).toBe(modularity(graph.adjacency, labels));
    expect([artifacts.embedding.labels[0], artifacts.assignments.labels[0]]).toEqual([graph.nodes, graph.nodes]);
    const reported = losses.filter(({ series }) => series === 'modularity').map(({ loss }) => loss);
    expect(reported).toEqual(columnOf(artifacts.log, 'modularity'));
  });

  test('a lower overlap_threshold lists more communities', async () => {
    const listed = async (overlap_threshold) =>
      columnOf((await runMethod(method, { graph }, { ...params, overlap_threshold })).artifacts.communities, 'node');
    expect(await listed(1)).toEqual(graph.nodes);
    expect((await listed(1e-9)).length).toBeGreaterThan(graph.nodes.length);
  });

  test('a directed graph is made undirected, with a warning', async () => {
    const upper = labelled(
      toSparse(graph.adjacency, (_, i, j) => i < j),
      graph.nodes,
      graph.nodes,
    );
    const run = await runMethod(method, { graph: upper }, params);
    expect(warningCodes(run)).toContain('directed_graph');
    expect(run.artifacts).toEqual((await runMethod(method, { graph }, params)).artifacts);
  });

  test('any small graph gives a finite, non-negative embedding', async () => {
    const pairs = fc.uniqueArray(fc.tuple(fc.nat(11), fc.nat(11)), { minLength: 1, maxLength: 25, selector: String });
    const brief = method === 'mnmf' ? { iteration_number: 15, alpha: 0.5 } : { iterations: 5, pre_iterations: 5 };
    await fc.assert(
      fc.asyncProperty(pairs, async (edges) => {
        const sparse = graphInput({ n: 12, edges, weights: edges.map((_, e) => 0.5 + (e % 3)) });
        const { artifacts } = await runMethod(method, { graph: sparse }, { ...params, ...brief });
        expect(valuesOf(artifacts.embedding).every((x) => x >= 0 && Number.isFinite(x))).toBe(true);
      }),
      { numRuns: 20 },
    );
  });

  test('refuses what has no answer', async () => {
    const weighted = (weight) => ({ graph: { ...graph, adjacency: mapStored(graph.adjacency, () => weight) } });
    await expect(runMethod(method, weighted(0), params)).rejects.toThrow(/no edge/);
    await expect(runMethod(method, weighted(-1), params)).rejects.toThrow(/non-negative/);
    await expect(runMethod(method, weighted(1e250), params)).rejects.toMatchObject({ code: 'numerical_failure' });
  });
});

test('mnmf returns labels although modularity never rises above 0, and can leave out its factors', async () => {
  const triangle = labelled(
    fromRows([
      [0, 1, 1],
      [1, 0, 1],
      [1, 1, 0],
    ]),
  );
  const run = await runMethod('mnmf', { graph: triangle }, { dump_matrices: false });
  expect(Object.keys(run.artifacts)).toEqual(['assignments', 'log']);
  expect(run.metrics.modularity).toBeLessThanOrEqual(0);
  expect([run.metrics.stop_reason, ...warningCodes(run)]).toEqual(['early_stopping', 'stopped_early']);
});

test('danmf reports isolated nodes and widening layers, and can read the codes', async () => {
  const lonely = graphInput({
    n: 7,
    edges: [
      [0, 1],
      [1, 2],
      [0, 2],
      [3, 4],
      [4, 5],
      [3, 5],
    ],
  });
  const run = await runMethod('danmf', { graph: lonely }, { layers: [8, 2], membership_from: 'codes' });
  expect(warningCodes(run)).toEqual(['widening_layers', 'unassigned_nodes']);
  const fromCodes = toRows(run.artifacts.embedding.data).map((row) => argmax(row.slice(2)));
  expect(valuesOf(run.artifacts.assignments)).toEqual([...fromCodes.slice(0, 6), -1]);
});

test('impossible settings are refused', async () => {
  const u = matrixInput([[1, 2]]);
  await expect(runMethod('mnmf', { graph, u })).rejects.toThrow(/inputs.u must be 30 x 2/);
  await expect(runMethod('mnmf', { graph }, { variant: 'karateclub', early_stopping: 3 })).rejects.toThrow(/apply/);
  await expect(runMethod('danmf', { graph }, { pre_iterations: 0 })).rejects.toThrow(/inputs.u/);
  await expect(runMethod('danmf', { graph, u: [u] })).rejects.toThrow(/must list 2/);
});
