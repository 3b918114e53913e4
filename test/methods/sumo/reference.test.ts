import { describe, expect, test } from 'vitest';
import { toRows } from '../../../services/core/data/matrix.js';
import { transpose } from '../../../services/core/data/rearrange.js';
import { labelled, labelledVector, table } from '../../../services/core/data/value.js';
import {
  agree,
  consensusOf,
  filtered,
  quality,
  runWeights,
} from '../../../services/solver/methods/sumo/cluster/consensus.js';
import { readNetwork } from '../../../services/solver/methods/sumo/cluster/network.js';
import {
  averageLayer,
  leadingSingularValues,
  shiftedSingularVectors,
  startOfH,
} from '../../../services/solver/methods/sumo/cluster/start.js';
import { importances, train } from '../../../services/solver/methods/sumo/interpret/explain.js';
import { binFeatures } from '../../../services/solver/numerics/boosting/bins.js';
import { treeShap } from '../../../services/solver/numerics/boosting/shap.js';
import { LEFT_OUT, samePartition } from '../../../services/solver/numerics/clustering/index.js';
import { mean, positions } from '../../../services/solver/numerics/statistics/index.js';
import { cells, numbers, stackInput } from '../../support/artifacts.js';
import { onEachKernelSet } from '../../support/kernels.js';
import { expectClose, matrixInput, reference } from '../../support/reference.js';
import { runMethod, testContext } from '../../support/run-method.js';

const layerInput = ({ values, features, samples }) => labelled(matrixInput(values).data, features, samples);

test('prepare_four_methods', async () => {
  const { params, inputs, expected } = reference('sumo', 'prepare_four_methods');
  const { artifacts } = await runMethod('sumo-prepare', { layers: inputs.layers.map(layerInput) }, params);
  expect(artifacts.network.labels[1]).toEqual(expected.samples);
  expect(cells(artifacts.layers, 'features')).toEqual(expected.kept_feature_counts);
  expectClose(artifacts.network, expected.adjacency, { atol: 1e-9 });
});

test.each(['continuous', 'binary', 'categorical', 'chi_squared'])('variable_types_v012: %s', async (vars) => {
  const { params, inputs, expected } = reference('sumo', 'variable_types_v012');
  const layers = [matrixInput(inputs[vars] ?? inputs.categorical)];
  const { artifacts } = await runMethod('sumo-prepare', { layers }, { ...params, vars, df: 0.99, ds: 0.99 });
  expectClose(artifacts.network, expected[vars], { atol: 1e-9 });
});

test('initialization', () => {
  const { params, inputs, expected } = reference('sumo', 'initialization');
  const [network, random, close] = [readNetwork(stackInput(inputs.adjacency)), testContext().random(), { atol: 1e-8 }];
  const average = averageLayer(network);
  expectClose(average, expected.average, close);
  expectClose(startOfH(shiftedSingularVectors(average, params.k, random, inputs.signs), params.k), expected.h, close);
  expectClose(
    network.layers.map(({ A }) => leadingSingularValues(A, params.k, random)),
    expected.s_diagonal,
    close,
  );
  expectClose(
    network.layers.map(({ weight }) => weight),
    expected.lambdas,
    close,
  );
});

test.each(['factorize_fixed', 'factorize_early_stop', 'supervised_fixed'])('%s', async (name) => {
  const { params, inputs, expected, tolerance } = reference('sumo', name);
  const given = {
    network: stackInput(inputs.adjacency),
    sample_ids: labelledVector(inputs.sample_ids),
    h_start: matrixInput(inputs.h_start),
    s_init: stackInput(inputs.s_init),
    ...(inputs.labels && { labels: table({ label: inputs.labels }) }),
  };
  const { artifacts } = await runMethod('sumo-run', given, { ...params, keep_runs: true });
  const sampled = (artifact) => numbers(artifact).filter((x) => !Number.isNaN(x));
  const expectSame = (got, what) =>
    expectClose(got, expected[what], { atol: tolerance.rel * Math.max(...[expected[what]].flat(3)) }, what);
  expectSame(sampled(artifacts.h), 'h');
  expectSame(artifacts.s, 's');
  expectSame(
    cells(artifacts.cost, 'step').map((_, at) => artifacts.cost.columns.slice(2).map(({ values }) => values[at])),
    'cost',
  );
  expectSame(cells(artifacts.runs, 'residual_error'), 'residual_error');
  if (expected.d) expectSame(sampled(artifacts.d), 'd');
  expect(numbers(artifacts.steps)).toEqual([expected.steps]);
  expect(sampled(artifacts.run_labels)).toEqual(expected.labels);
  expect(
    samePartition(
      numbers(artifacts.assignments).filter((label) => label >= 0),
      expected.labels,
    ),
  ).toBe(true);
});

test('consensus', () => {
  const { params, inputs, expected, tolerance } = reference('sumo', 'consensus');
  const { layers, size } = readNetwork(stackInput(inputs.adjacency));
  const labels = inputs.runs.map((run) =>
    new Int32Array(size).map((_, i) => run.labels[run.sample_ids.indexOf(i)] ?? LEFT_OUT),
  );
  const votes = { k: params.k, labels, weights: runWeights(inputs.runs.map((run) => run.residual_error)) };
  const verdict = agree.run(inputs.run_subsets, votes, testContext());
  const [C, close] = [consensusOf(votes, inputs.run_subsets.at(-1)), { atol: tolerance.abs }];
  expectClose(C, expected.unfiltered_consensus, close);
  expectClose(filtered(C), expected.consensus, close);
  expectClose(verdict.pac, expected.pac, close);
  expectClose(verdict.cophenet, expected.cophenet, { atol: tolerance.cophenet });
  expect(samePartition(verdict.labels, expected.labels)).toBe(true);
  expectClose(quality(layers, verdict.labels), expected.quality, close);
});

describe.each(['gbdt_shap_binary', 'gbdt_shap_multiclass'])('%s', (name) => {
  const { params, inputs, expected, tolerance } = reference('sumo', name);
  const X = matrixInput(inputs.x).data;
  const outputs = expected.base_value.length;

  test('the SHAP values of the given trees', () => {
    const trees = expected.trees.map((nodes) => nodes.map((node) => ({ ...node, missingLeft: node.missing_left })));
    const forests = expected.base_value.map((_, output) => trees.filter((_, t) => t % outputs === output));
    const [explained, close] = [
      forests.map((forest) => treeShap(forest, X)),
      { atol: tolerance.shap_from_given_trees },
    ];
    expectClose(
      explained.map(({ values }) => values),
      expected.shap,
      close,
    );
    expectClose(
      explained.map(({ base }) => base),
      expected.base_value,
      close,
    );
    expectClose(importances(forests, X, outputs, testContext()), expected.importance, close);
  });

  onEachKernelSet(() =>
    test('training gives the same scores', () => {
      const data = {
        bins: binFeatures(X, params.min_data_in_bin),
        y: Int32Array.from(inputs.y),
        classes: Math.max(outputs, 2),
      };
      const settings = { ...params, boosting_type: 'gbdt', subsample: 1, colsample_bytree: 1, class_weight: 'none' };
      const { scores } = train(data, positions(X.rows), { settings, ...params }, 'fit', testContext());
      const wanted = expected.raw_score.flat();
      const errors = toRows(transpose(scores))
        .flat()
        .map((score, at) => Math.abs(score - wanted[at]));
      expect(mean(errors)).toBeLessThan(tolerance.training_raw_score_mean_abs);
    }),
  );
});

describe('pipeline_planted', async () => {
  const { params, inputs, expected } = reference('sumo', 'pipeline_planted');
  const asTable = (labels) => table({ sample: Object.keys(labels), label: Object.values(labels) });
  const { network } = (
    await runMethod('sumo-prepare', { layers: inputs.layers.map(layerInput) }, { atol: params.atol })
  ).artifacts;
  const ari = async (assignments) =>
    (await runMethod('evaluate', { assignments, labels: asTable(expected.truth) })).metrics.ari;

  test('a range of k finds the planted three', async () => {
    const { artifacts, metrics } = await runMethod('sumo-run', { network }, { k: params.k, n: params.n });
    expect(metrics.k).toBe(params.true_k);
    expect(artifacts.assignments).toEqual(artifacts.assignments_k3);
    expect(await ari(artifacts.assignments)).toBeGreaterThanOrEqual(expected.by_k[3].ari - 0.1);
  });

  test('spectral labels', async () => {
    const { artifacts } = await runMethod('sumo-run', { network }, { k: 3, n: params.spectral_n, method: 'spectral' });
    expect(await ari(artifacts.clusters)).toBeGreaterThanOrEqual(expected.spectral_ari - 0.1);
  });

  test('supervised', async () => {
    const { artifacts } = await runMethod(
      'sumo-run',
      { network, labels: asTable(inputs.known_labels) },
      { k: 3, n: params.n },
    );
    expect(await ari(artifacts.assignments)).toBeGreaterThanOrEqual(expected.supervised_ari - 0.1);
    expect(artifacts.priors.shape).toEqual([90, 3]);
  });
});

test('interpret_planted', async () => {
  const {
    params: { seed, ...params },
    inputs,
    expected,
  } = reference('sumo', 'interpret_planted');
  const assignments = labelledVector(inputs.clusters, inputs.layers[0].samples);
  const { artifacts, metrics } = await runMethod(
    'sumo-interpret',
    { assignments, layers: inputs.layers.map(layerInput) },
    params,
    { seed },
  );
  const found = cells(artifacts.hits, 'feature').filter((feature, at) =>
    expected.truth[cells(artifacts.hits, 'cluster')[at]].includes(feature),
  );
  expect(found.length).toBeGreaterThanOrEqual(8);
  expect(metrics.auc).toBeGreaterThan(0.9);
});
