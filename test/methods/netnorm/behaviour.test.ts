import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { inverse } from 'ml-matrix';
import { expect, onTestFinished, test } from 'vitest';
import { fromRows, mapStored, tabulate, toDense, toRows } from '../../../services/core/data/matrix.js';
import { labelled, labelledVector, table } from '../../../services/core/data/value.js';
import { readDataset } from '../../../services/core/formats/index.js';
import { exampleCohort } from '../../../services/solver/methods/netnorm/example.js';
import { sorter } from '../../../services/solver/methods/netnorm/sorter.js';
import { optimalSegments } from '../../../services/solver/methods/netnorm/stratify/segments.js';
import { fromMlMatrix, toMlMatrix } from '../../../services/solver/numerics/decompositions.js';
import { scaled } from '../../../services/solver/numerics/elementwise.js';
import { normalizedAdjacency } from '../../../services/solver/numerics/graphs.js';
import { multiply } from '../../../services/solver/numerics/products.js';
import { largestFirst } from '../../../services/solver/numerics/ranking.js';
import { argsort, median, variance } from '../../../services/solver/numerics/statistics/index.js';
import { graphInput, valuesOf, warningCodes } from '../../support/graphs.js';
import { expectClose } from '../../support/reference.js';
import { runMethod } from '../../support/run-method.js';
import { recordsOf } from './support.js';

const { X, graph, survival } = exampleCohort();
const QUICK = { c: [0.05], n_outer_folds: 3, n_inner_folds: 2 };
const STAIR = { ...QUICK, k_start: 'med' };
const predictSurvival = (inputs, params = STAIR, options = {}) =>
  runMethod('netnorm-survival', { X, graph, survival, ...inputs }, params, options);
const withColumn = (name, change) => ({
  ...survival,
  columns: survival.columns.map((column) =>
    column.name === name ? { name, values: column.values.map(change) } : column,
  ),
});

test("the original's two files are accepted as they are", async () => {
  const folder = mkdtempSync(join(tmpdir(), 'factord-netnorm-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const read = async (name, rows, kind) => {
    writeFileSync(join(folder, name), `${rows.map((cells) => cells.join(',')).join('\n')}\n`);
    return (await readDataset(join(folder, name), { kind })).value;
  };
  const outcomes = recordsOf(survival).map(Object.values);
  const patients = toRows(X.data).map((genes, i) => [outcomes[i][0], ...genes, ...outcomes[i].slice(1)]);
  const files = {
    X: await read('mutations.csv', [['', ...graph.nodes, 'Days_survival', 'Vital_Status', 'age'], ...patients]),
    graph: await read(
      'network.csv',
      [graph.nodes, ...toRows(graph.adjacency).map((row, i) => [graph.nodes[i], ...row])],
      'graph',
    ),
  };
  const params = { ...STAIR, data_type: 'both' };
  const run = await runMethod('netnorm-survival', files, params);
  expect(run.artifacts).toEqual((await predictSurvival({}, params)).artifacts);
  expect(run.metrics.concordance_mut).toBeGreaterThan(0.65);
  expect((await runMethod('netnorm', files)).artifacts).toEqual((await runMethod('netnorm', { X, graph })).artifacts);
});

test('every patient gets the median number of mutations, and unmatched genes are reported', async () => {
  const renamed = { ...X, labels: [X.labels[0], X.labels[1].with(0, 'unknown')] };
  const run = await runMethod('netnorm', { X: renamed, graph });
  const k = Math.floor(median(valuesOf(run.artifacts.mutation_counts)));
  expect(run.metrics).toEqual({ k, n_genes: 30, n_genes_dropped: 1, n_genes_without_data: 1 });
  expect(new Set(toRows(run.artifacts.X.data).map((row) => row.filter(Boolean).length))).toEqual(new Set([k]));
  expect(warningCodes(run).slice(0, 2)).toEqual(['unmatched_labels', 'unmatched_labels']);
});

test('a shuffle follows rs_rand, and keeps each mutation with its gene', async () => {
  const shuffled = async (rs_rand, seed) => {
    const params = { randomize: true, rs_rand, method_rep: 'rawrestricted', method_norm: 'none' };
    return (await runMethod('netnorm', { X, graph }, params, { seed })).artifacts.X;
  };
  const first = await shuffled(0, 1);
  expect(await shuffled(0, 2)).toEqual(first);
  expect((await shuffled(1, 1)).labels[1]).not.toEqual(first.labels[1]);
  const back = toRows(first.data).map((row) => graph.nodes.map((gene) => row[first.labels[1].indexOf(gene)]));
  expect(back).toEqual(toRows(X.data));
});

test.each([0, 0.5, 0.999999])('smoothing at alpha %f reaches the limit of the diffusion', async (alpha) => {
  const { values } = toDense(normalizedAdjacency(graph.adjacency));
  const system = tabulate(30, 30, (i, j) => Number(i === j) - alpha * values[i * 30 + j]);
  const run = await runMethod('netnorm', { X, graph }, { preset: 'NS', alpha });
  expectClose(run.artifacts.X, scaled(1 - alpha, multiply(X.data, fromMlMatrix(inverse(toMlMatrix(system))))), {
    atol: 1e-4,
  });
});

test('a patient without a mutated neighbour gets no NaN', async () => {
  const inputs = {
    X: labelled(
      fromRows([
        [0, 0, 1],
        [1, 0, 0],
      ]),
    ),
    graph: graphInput({ n: 3, edges: [[0, 1]] }),
  };
  const run = await runMethod('netnorm', inputs, { method_norm: 'none' });
  expect(toRows(run.artifacts.X.data).flat()).toEqual([0, 0, 1, 2, 1, 0]);
  expect(warningCodes(run)).toContain('no_mutated_neighbour');
});

test('ranking agrees with a stable sort, also among near-ties', () => {
  const number = fc.oneof(
    fc.double({ min: 0, noNaN: true, noDefaultInfinity: true }),
    fc.nat(5).map((i) => 1 + i * 1e-12),
    fc.constantFrom(0, -0, 1e-300),
  );
  fc.assert(
    fc.property(fc.array(number, { maxLength: 200, size: 'max' }), (numbers) => {
      expect(sorter(numbers.length)(Float64Array.from(numbers))).toEqual(argsort(numbers));
      const count = Math.ceil(numbers.length / 5);
      const largest = largestFirst(Float64Array.from(numbers), count, 'later');
      expect([...largest]).toEqual([...argsort(numbers)].reverse().slice(0, count));
    }),
  );
});

test('no split into three beats the optimal segments', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(20), { minLength: 3 }), (numbers) => {
      fc.pre(new Set(numbers).size >= 3);
      const sorted = numbers.toSorted((a, b) => a - b);
      const cost = (from, to) => variance(sorted.slice(from, to)) * (to - from);
      let least = Infinity;
      for (let b = 2; b < sorted.length; b++) {
        for (let a = 1; a < b; a++) least = Math.min(least, cost(0, a) + cost(a, b) + cost(b, sorted.length));
      }
      const segments = optimalSegments(Float64Array.from(numbers), 3, () => {})[2];
      expectClose(
        segments.reduce((total, { inertia }) => total + inertia, 0),
        least,
        { atol: 1e-9 },
      );
    }),
  );
});

test('k-means leaves out hypermutated patients and numbers the clusters by load', async () => {
  const counts = [9, 1, 5, 2, 6];
  const loads = labelled(tabulate(5, 9, (i, j) => Number(j < counts[i])));
  const run = await runMethod('netnorm-stratify', { X: loads }, { algorithm: 'kmeans', n: 2, max_mutations: 9 });
  expect([valuesOf(run.artifacts.assignments), run.metrics.inertia]).toEqual([[-1, 0, 1, 0, 1], 1]);
});

test('patients that the consensus never drew are in no subtype', async () => {
  const run = await runMethod('netnorm-stratify', { X, graph }, { algorithm: 'consensus', n: 3, n_runs: 1 });
  expect(valuesOf(run.artifacts.assignments).filter((label) => label < 0)).toHaveLength(9);
  expect(warningCodes(run)).toContain('never_drawn');
});

test('survival rows are matched by id, and folds are stratified and can be given back', async () => {
  const first = await predictSurvival({});
  const reversed = {
    ...survival,
    columns: survival.columns.map(({ name, values }) => ({ name, values: values.toReversed() })),
  };
  const { outer_folds, inner_folds } = first.artifacts;
  const again = await predictSurvival(
    { survival: reversed, outer_folds, inner_folds },
    { c: QUICK.c, k_start: 'med' },
    { seed: 9 },
  );
  expect(again.artifacts).toEqual(first.artifacts);
  const deaths = [0, 0, 0];
  for (const [i, row] of recordsOf(survival).entries())
    deaths[valuesOf(outer_folds)[i]] += row.Vital_Status === 'deceased';
  expect(Math.max(...deaths) - Math.min(...deaths)).toBeLessThanOrEqual(1);
});

test("qn_reference changes only the test patients' scores", async () => {
  const params = { ...QUICK, preset: 'SimpNet', alpha_start: 0.5, alpha_end: 0.6 };
  const runs = [await predictSurvival({}, params), await predictSurvival({}, { ...params, qn_reference: 'train' })];
  const scores = (set) => runs.map((run) => recordsOf(run.artifacts.predictions).filter((row) => row.set === set));
  expect(scores('train')[0]).toEqual(scores('train')[1]);
  expect(scores('test')[0]).not.toEqual(scores('test')[1]);
});

test('a smoothing under stair searches both alpha and k, and a count is a feature', async () => {
  const grid = { alpha_start: 0.1, alpha_step: 0.1, alpha_end: 0.3, k_start: 4, k_step: 2, k_end: 8 };
  const run = await predictSurvival({}, { ...QUICK, ...grid, method_rep: 'smoothing' });
  const points = recordsOf(run.artifacts.grid_scores).filter(({ fold }) => fold === 0);
  expect(points.map(({ alpha, k }) => `${alpha} ${k}`)).toEqual(['0.1 4', '0.1 6', '0.2 4', '0.2 6']);
  expect((await predictSurvival({}, { ...QUICK, method_rep: 'nb_mut' })).artifacts.coef_mut.labels[1]).toEqual([
    'nb_mut',
  ]);
});

test('an empty model, and patients without an outcome, are reported', async () => {
  const gappy = withColumn('Days_survival', (days, i) => (i < 2 ? null : days));
  const run = await predictSurvival({ survival: gappy }, { ...STAIR, c: [1e-9] });
  expect(run.metrics).toMatchObject({ concordance: 0.5, n_patients: 43 });
  expect(warningCodes(run)).toEqual(expect.arrayContaining(['missing_survival', 'empty_model']));
});

test('bad requests are refused with their cause', async () => {
  const refusals = [
    [() => runMethod('netnorm', { X: { ...X, data: mapStored(X.data, (x) => 2 * x) }, graph }), /only 0 and 1/],
    [() => runMethod('netnorm', { X }), /inputs.graph is required/],
    [() => runMethod('netnorm', { X, graph }, { k: 31 }), /at most the number of genes/],
    [() => runMethod('netnorm', { X, graph }, { preset: 'NS', method_norm: 'qn' }), /preset/],
    [() => runMethod('netnorm', { X, graph }, { method_rep: 'nb_mut', method_norm: 'qn' }), /constant/],
    [() => runMethod('netnorm-stratify', { X, graph }), /params.n must/],
    [() => predictSurvival({ survival: undefined }), /inputs.survival is required/],
    [() => predictSurvival({ survival: withColumn('Vital_Status', () => 'living') }), /no order to learn/],
    [() => predictSurvival({ survival: withColumn('Vital_Status', () => 'lost') }), /row 1 must be "deceased"/],
    [() => predictSurvival({ survival: table({ id: X.labels[0] }) }), /Days_survival/],
    [() => predictSurvival({}, { k_start: 9, k_end: 9 }), /never tried/],
    [() => predictSurvival({ outer_folds: labelledVector(Array(45).fill(0)) }, { k_start: 'med' }), /two folds/],
  ];
  for (const [request, cause] of refusals) await expect(request()).rejects.toThrow(cause);
});
