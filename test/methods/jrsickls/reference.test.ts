import { expect, test } from 'vitest';
import { forEachStored, fromRows, toSparse } from '../../../services/core/data/matrix.js';
import { labelledVector } from '../../../services/core/data/value.js';
import { normalized } from '../../../services/solver/methods/jrsickls/counts.js';
import { chooseStart } from '../../../services/solver/methods/jrsickls/start.js';
import { onEachKernelSet } from '../../support/kernels.js';
import { expectClose, matrixInput, reference, referenceNames } from '../../support/reference.js';
import { runMethod, testContext } from '../../support/run-method.js';

const fits = referenceNames('jrsickls').filter((name) => !reference('jrsickls', name).params.stage);

onEachKernelSet(() => {
  test.each(fits)('%s', async (name) => {
    const { params, inputs, expected, tolerance } = reference('jrsickls', name);
    const given = {
      views: inputs.x.map(matrixInput),
      adjacency: inputs.adjacency.map(matrixInput),
      w_init: inputs.w_init.map(matrixInput),
      h_init: matrixInput(inputs.h_init),
      initsamp: inputs.initsamp && labelledVector(inputs.initsamp),
      cell_order: inputs.cell_order && matrixInput(inputs.cell_order),
    };
    const { artifacts } = await runMethod('jrsickls', given, { ...params, normalize: false });
    expectClose(artifacts.loss, expected.loss, tolerance, 'loss');
    expectClose(artifacts.embedding, expected.h, tolerance, 'embedding');
    expectClose([artifacts.loadings_1, artifacts.loadings_2], expected.w, tolerance, 'loadings');
  });

  test.each(['knn', 'snn'])('feature_graphs, %s', async (graph) => {
    const { params, inputs, expected, tolerance } = reference('jrsickls', 'feature_graphs');
    const settings = { graph, graph_k: params.graph_k, d: 2, rounds: 1 };
    for (const [v, wanted] of expected[graph].entries()) {
      const { artifacts } = await runMethod('jrsickls', { views: [matrixInput(inputs.x[v])] }, settings);
      const edges = [];
      forEachStored(artifacts.graph_1.adjacency, (weight, i, j) => i < j && edges.push([i, j, weight]));
      expect(edges.map(([i, j]) => [i, j])).toEqual(wanted.map(([i, j]) => [i, j]));
      expectClose(edges, wanted, { atol: tolerance.weight_atol }, 'weights');
    }
  });

  test.each(['klp', 'fr'])('normalize_init, %s', async (variant) => {
    const { params, inputs, expected, tolerance } = reference('jrsickls', 'normalize_init');
    const settings = { ...params.variants[variant], d: params.d, normalize: true, init: 'svd' };
    const views = inputs.x.map((rows) => normalized(toSparse(fromRows(rows)), settings, 'float64'));
    expectClose(views, expected[variant].normalized, tolerance, 'normalized');
    const { W, H } = await chooseStart({ views, settings }, testContext());
    expectClose(W, expected[variant].w_init, tolerance, 'w_init');
    expectClose(H, expected[variant].h_init, tolerance, 'h_init');
  });
});
