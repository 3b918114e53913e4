import { expect, test } from 'vitest';
import { toSparse } from '../../../services/core/data/matrix.js';
import { labelled } from '../../../services/core/data/value.js';
import { expectClose, matrixInput, reference } from '../../support/reference.js';
import { runMethod } from '../../support/run-method.js';
import { modulesOf, moduleTable } from './support.js';

function expectModules(run, expected, atol) {
  expect(modulesOf(run)).toEqual(expected.modules);
  for (const score of ['tpr', 'fpr', 'accuracy', 'mcc'])
    expectClose(run.metrics[score], expected[score], { atol }, score);
}

test.each(['pipeline_fixed_start', 'pipeline_strong_coupling'])('%s', async (name) => {
  const { params, inputs, expected, tolerance } = reference('conmod', name);
  const { N: n, K: k, xita, ...fit } = params;
  const close = { atol: tolerance.abs };
  const [networks, h_start, truth] = [
    inputs.networks.map(matrixInput),
    matrixInput(inputs.h_start),
    moduleTable(inputs.truth),
  ];
  const run = await runMethod('conmod', { networks, h_start, truth }, { n, k, xita, ...fit });
  for (const output of ['strength', 'participation', 'h', 'hc', 'obj_value']) {
    expectClose(run.artifacts[output], expected[output], close, output);
  }
  expectModules(run, expected, tolerance.abs);
  const warmUp = run.losses.filter(({ series }) => series === 'warmup_1').map(({ loss }) => loss);
  expectClose(warmUp, expected.warmup_objective_first_view.slice(1), close, 'warm-up');

  const { strength, participation } = (await runMethod('conmod-features', { networks })).artifacts;
  const first = await runMethod('conmod-factorize', { X: [strength], h_start }, { k, lambda: [1], max_iter: 0 });
  expectClose(first.artifacts.hc, expected.warmup_h_first_view, close, 'warmed factor');
  const { hc } = (await runMethod('conmod-factorize', { X: [strength, participation], h_start }, { k, ...fit }))
    .artifacts;
  expectModules(await runMethod('conmod-select', { hc, truth }, { xita }), expected, tolerance.abs);
});

test.each([
  ['weighted', 3],
  ['unweighted', 2],
])('features_edge_lists, %s', async (kind, columns) => {
  const { params, inputs, expected, tolerance } = reference('conmod', 'features_edge_lists');
  const networks = inputs.edge_lists.map((rows) => matrixInput(rows.map((row) => row.slice(0, columns))));
  const { artifacts } = await runMethod(
    'conmod-features',
    { networks },
    { n: params.N, duplicate_edges: params.duplicate_edges },
  );
  for (const [output, matrix] of Object.entries(expected[kind]))
    expectClose(artifacts[output], matrix, { atol: tolerance.abs }, output);
});

test('module_selection', async () => {
  const { params, inputs, expected, tolerance } = reference('conmod', 'module_selection');
  const run = await runMethod(
    'conmod-select',
    { hc: matrixInput(inputs.hc), truth: moduleTable(inputs.truth) },
    params,
  );
  expectModules(run, expected, tolerance.abs);
});

test('significance', async () => {
  const { params, inputs, expected, tolerance } = reference('conmod', 'significance');
  const networks = inputs.networks.map((rows) => labelled(toSparse(matrixInput(rows).data)));
  const { artifacts } = await runMethod(
    'conmod-significance',
    { networks, modules: moduleTable(inputs.modules) },
    params,
  );
  expectClose(artifacts.p_values, expected.p_values, { atol: tolerance.abs }, 'p');
});
