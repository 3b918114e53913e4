import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fromRows, mapStored, tabulate, toRows } from '../../services/core/data/matrix.js';
import * as c from '../../services/solver/numerics/clustering/index.js';
import { randomStream } from '../../services/solver/numerics/random.js';
import scipy from '../fixtures/numerics/scipy_values.json';
import { expectClose } from '../support/reference.js';

const { truth, labels } = scipy.inputs;
const points = fromRows(scipy.inputs.points);
const TIGHT = { rtol: 1e-10, atol: 1e-12 };
const mergesOf = (tree) => tree.merges.map(({ left, right, height, count }) => [left, right, height, count]);

test('label vectors', () => {
  const factor = fromRows([
    [1, 3, 3],
    [2, 0, 5],
  ]);
  expect([...c.argmaxLabels(factor)]).toEqual([1, 2]);
  expect([...c.argmaxLabels(factor, 'columns')]).toEqual([1, 0, 1]);
  expect([...c.numberByFirstMember([4, -1, 2, 4])]).toEqual([0, -1, 1, 0]);
  expect([...c.orderByCluster([1, -1, 0, 1])]).toEqual([2, 0, 3, 1]);
  expect([c.samePartition([0, 0, 1], [5, 5, 2]), c.samePartition([0, 0, 1], [0, 1, 1])]).toEqual([true, false]);
});

test.each(Object.keys(scipy.distances))('%s distances match SciPy', (metric) => {
  expectClose(c.condense(6, c.rowDistance(points, metric, 3)).values, scipy.distances[metric], TIGHT);
});

test('a zero row is at a right angle to all others', () => {
  expect(c.rowDistance(fromRows([[0], [2]]), 'angular')(0, 1)).toBe(Math.PI / 2);
});

describe('linkage', () => {
  test.each(Object.keys(scipy.trees))('%s matches SciPy', (method) => {
    const expected = scipy.trees[method];
    const distances = c.condense(points.rows, c.rowDistance(points));
    for (const tree of [c.linkage(distances, method), c.linkageInPairOrder(distances, method)]) {
      expectClose(mergesOf(tree), expected.merges, TIGHT);
      expect([...c.leafOrder(tree)]).toEqual(expected.leaves);
      expect(c.cutTree(tree, 4)).toEqual(c.numberByFirstMember(expected.cut));
      expectClose(c.copheneticCorrelation(tree, distances), expected.cophenetic, TIGHT);
    }
  });

  test.each(Object.keys(scipy.tied_trees))('%s breaks ties as SciPy does', (method) => {
    const lattice = mapStored(points, (x) => Math.floor(x / 2));
    const tree = c.linkage(c.condense(points.rows, c.rowDistance(lattice)), method);
    expectClose(mergesOf(tree), scipy.tied_trees[method].merges, TIGHT);
  });

  test('in pair order, it merges the first closest pair', () => {
    fc.assert(
      fc.property(fc.array(fc.nat(3), { minLength: 45, maxLength: 45 }), (values) => {
        const tree = c.linkageInPairOrder({ size: 10, values: Float64Array.from(values) }, 'complete');
        let clusters = [...Array(10).keys()].map((i) => [i]);
        const gap = ([a, b]) => Math.max(...a.flatMap((i) => b.map((j) => values[c.pairIndex(10, i, j)])));
        while (clusters.length > 1) {
          const pairs = clusters.flatMap((a, at) => clusters.slice(at + 1).map((b) => [a, b]));
          const [a, b] = pairs.reduce((best, pair) => (gap(pair) < gap(best) ? pair : best));
          a.push(...b);
          a.sort();
          clusters = clusters.filter((cluster) => cluster !== b);
          expect(c.clusterMembers(c.cutTree(tree, clusters.length))).toEqual(clusters);
        }
      }),
    );
  });

  test('one sample is a tree', () => {
    const distances = c.condense(1, () => 0);
    const tree = c.linkage(distances, 'average');
    expect([[...c.leafOrder(tree)], [...c.cutTree(tree, 3)], c.copheneticCorrelation(tree, distances)]).toEqual([
      [0],
      [0],
      null,
    ]);
  });
});

describe('consensus', () => {
  test('weights, samples left out and unassigned samples', () => {
    const out = c.LEFT_OUT;
    const runs = [
      [0, 0, 1, out],
      [0, 1, out, 1],
      [-1, -1, out, 0],
    ];
    expect(toRows(c.consensusMatrix(runs, { weights: [1, 2, 1] }))).toEqual([
      [1, 1 / 4, 0, 0],
      [1 / 4, 1, 0, 2 / 3],
      [0, 0, 1, 0],
      [0, 2 / 3, 0, 1],
    ]);
    expect(() => c.agreementCounts(runs)).toThrow(/consensusMatrix/);
  });

  test('PAC and dispersion of a known matrix', () => {
    const C = c.consensusMatrix([
      [0, 0, 1],
      [0, 1, 1],
    ]);
    expectClose([c.pac(C), c.dispersion(C)], [2 / 3, 5 / 9], TIGHT);
  });

  test('label vectors give the scores of the matrix, and a tree of average linkage on it', () => {
    const N = 14;
    const run = fc.array(fc.integer({ min: -1, max: 1 }), { minLength: N, maxLength: N });
    fc.assert(
      fc.property(fc.array(run, { minLength: 1, maxLength: 6 }), (runs) => {
        const [C, counts, tree] = [c.consensusMatrix(runs), c.agreementCounts(runs), c.consensusTree(runs)];
        expectClose([c.pac(counts), c.dispersion(counts)], [c.pac(C), c.dispersion(C)], TIGHT);
        const distance = (i, j) => 1 - C.values[i * N + j];
        expectClose(c.consensusCophenetic(tree, counts), c.copheneticCorrelation(tree, c.condense(N, distance)), TIGHT);
        const meanGap = (a, b) =>
          a.flatMap((i) => b.map((j) => distance(i, j))).reduce((x, y) => x + y) / (a.length * b.length);
        for (const [m, { height }] of tree.merges.entries()) {
          const clusters = c.clusterMembers(c.cutTree(tree, N - m));
          const gaps = clusters.flatMap((a, at) => clusters.slice(at + 1).map((b) => meanGap(a, b)));
          expectClose(height, Math.min(...gaps), TIGHT);
        }
      }),
    );
  });

  test('100,000 samples of a stable ensemble need no matrix', () => {
    const runs = [0, 1, 2].map((shift) => new Int32Array(100_000).map((_, i) => (i + shift) % 4));
    const [tree, counts] = [c.consensusTree(runs), c.agreementCounts(runs)];
    expect(c.samePartition(c.cutTree(tree, 4), runs[0])).toBe(true);
    expectClose([c.pac(counts), c.dispersion(counts), c.consensusCophenetic(tree, counts)], [0, 1, 1], TIGHT);
  });
});

test('silhouettes match scikit-learn, with an empty cluster and one of a single sample', () => {
  expectClose(c.silhouettes(labels, c.rowDistance(points)), scipy.silhouettes, TIGHT);
  expect([...c.silhouettes([0, 0, -1], c.rowDistance(points))]).toEqual([0, 0, 0]);
});

test('DBSCAN matches scikit-learn', () => {
  expect(new Set(scipy.dbscan).size).toBeGreaterThan(2);
  expect([...c.dbscan(points.rows, c.rowDistance(points), { radius: 1.4, minSamples: 4 })]).toEqual(scipy.dbscan);
});

test("k-means reaches scikit-learn's best inertia, with centres that go with its labels", () => {
  const { inertia, centres, labels } = c.kMeans(points, 4, randomStream(1), { restarts: 30 });
  expectClose(inertia, scipy.inertia, TIGHT);
  const cost = [...labels].reduce((total, label, i) => total + c.squaredDistance(points, i, centres, label), 0);
  expectClose(cost, inertia, TIGHT);
});

test('k-means leaves every point with its nearest centre', () => {
  const cloud = randomStream(2).normalMatrix(500, 3);
  const { centres, labels } = c.kMeans(cloud, 7, randomStream(1), { restarts: 2 });
  const closeness = tabulate(500, 7, (i, centre) => -c.squaredDistance(cloud, i, centres, centre));
  expect(labels).toEqual(c.argmaxLabels(closeness));
});

test('k-means gives fewer clusters when there are fewer distinct points', () => {
  const { labels, centres } = c.kMeans(fromRows([[2], [2], [7], [2]]), 3, randomStream(1));
  expect([[...labels], toRows(centres)]).toEqual([
    [0, 0, 1, 0],
    [[2], [7]],
  ]);
});

test('agreement scores match scikit-learn', () => {
  const scores = (a, b) => [c.normalizedMutualInformation(a, b), c.adjustedRandIndex(a, b), c.purity(a, b)];
  expectClose(scores(labels, truth), [scipy.nmi, scipy.ari, scipy.purity], TIGHT);
  expect(scores(['a', 'a'], [3, 3])).toEqual([1, 1, 1]);
  expect(scores(['a', 'b'], [3, 4])).toEqual([1, 1, 1]);
  expect(scores(['a', 'a'], [3, 4])).toEqual([0, 0, 0.5]);
  expect(c.pairJaccard([0, 0, 0, 1], [0, 0, 1, 1])).toBe(1 / 4);
});
