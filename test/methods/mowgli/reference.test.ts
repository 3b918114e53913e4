import { expect, test } from 'vitest';
import { copy, fromRows, tabulate } from '../../../services/core/data/matrix.js';
import { transpose } from '../../../services/core/data/rearrange.js';
import { labelledVector } from '../../../services/core/data/value.js';
import { conformParams } from '../../../services/solver/catalog.js';
import * as duals from '../../../services/solver/methods/mowgli/duals.js';
import { gatherModalities } from '../../../services/solver/methods/mowgli/modalities.js';
import { poseProblem } from '../../../services/solver/methods/mowgli/problem.js';
import { mowgliSpec } from '../../../services/solver/methods/mowgli/spec.js';
import { adjustedRandIndex } from '../../../services/solver/numerics/clustering/index.js';
import { onSimplex } from '../../../services/solver/numerics/elementwise.js';
import { median } from '../../../services/solver/numerics/statistics/order.js';
import { onEachKernelSet } from '../../support/kernels.js';
import { expectClose, matrixInput, reference } from '../../support/reference.js';
import { runMethod, testContext } from '../../support/run-method.js';

const listOf = (byName, make) => byName && Object.entries(byName).map(([name, item]) => ({ ...make(item), name }));

function load(name) {
  const { params: given, inputs: raw, ...rest } = reference('mowgli', name);
  const { stage: _stage, variants, ...params } = given;
  const inputs = {
    views: listOf(raw.x, matrixInput),
    h_init: listOf(raw.h_init, matrixInput),
    mod_weight: listOf(raw.mod_weight, labelledVector),
    feature_masks: listOf(raw.highly_variable, labelledVector),
  };
  return { ...rest, params, variants, inputs, raw };
}

function problemOf(inputs, given) {
  const params = conformParams(mowgliSpec, given);
  return poseProblem(gatherModalities(inputs, params).modalities, [], params, testContext());
}

onEachKernelSet(() => {
  test('prepare_kernels', () => {
    const { inputs, params, variants, expected, tolerance } = load('prepare_kernels');
    for (const [i, variant] of variants.entries()) {
      const [{ A, kernel }] = problemOf(inputs, { ...params, ...variant }).terms;
      const K = kernel.K ?? tabulate(A.cols, A.cols, (r, c) => (r === c ? 1 : kernel.offDiagonal));
      expectClose(transpose(A), expected.variants[i].a, tolerance, `a of ${JSON.stringify(variant)}`);
      expectClose(K, expected.variants[i].kernel, tolerance, `kernel of ${JSON.stringify(variant)}`);
    }
  });

  test('losses_gradients', () => {
    const { inputs, params, raw, expected, tolerance } = load('losses_gradients');
    const problem = problemOf(inputs, params);
    const turned = (rows) => transpose(onSimplex(fromRows(rows)));
    const factors = { W: turned(raw.w_init), H: Object.values(raw.h_init).map(turned) };
    const dual = fromRows([Object.values(raw.g).flatMap((g) => [...transpose(fromRows(g)).values])]);
    const halves = { w: duals.embeddingHalf(problem, factors.H), h: duals.loadingsHalf(problem, factors.W) };
    for (const [name, half] of Object.entries(halves)) {
      const gradient = copy(dual);
      const at = duals.evaluate(problem, half, dual, gradient);
      expectClose(at.loss, expected[`loss_${name}`], tolerance, `loss_${name}`);
      const gradients = duals.splitDual(problem, gradient).map(transpose);
      expectClose(gradients, Object.values(expected[`grad_${name}`]), tolerance, `grad_${name}`);
      expectClose(duals.totalLoss(problem, dual, { ...at, factors }), expected.total_dual_loss, tolerance, 'total');
    }
  });

  test.each(['train_sgd', 'train_adam', 'train_lbfgs_steps'])('%s', async (name) => {
    const { inputs, params, expected, tolerance } = load(name);
    const { artifacts } = await runMethod('mowgli', inputs, params);
    expectClose(artifacts.embedding, expected.w_ot, tolerance, 'embedding');
    expectClose([artifacts.loadings_rna, artifacts.loadings_atac], Object.values(expected.h_ot), tolerance, 'loadings');
    expectClose(artifacts.losses, expected.losses, tolerance, 'losses');
    expectClose(artifacts.inner_losses.columns.at(-1).values, expected.inner_losses, tolerance, 'inner_losses');
  });
});

test.each([{}, { precondition: true }])('train_converged with %j', async (solver) => {
  const { inputs, params, expected, tolerance } = load('train_converged');
  const { artifacts } = await runMethod('mowgli', inputs, { ...params, ...solver });
  expectClose(artifacts.embedding, expected.w_ot, { atol: tolerance.w_ot_atol }, 'embedding');
  const loadings = [artifacts.loadings_rna, artifacts.loadings_atac];
  expectClose(loadings, Object.values(expected.h_ot), { atol: tolerance.h_ot_atol }, 'loadings');
  expectClose(artifacts.losses, expected.losses, { atol: tolerance.losses_atol }, 'losses');
});

test('planted_defaults', async () => {
  const { inputs, params, raw, expected, tolerance } = load('planted_defaults');
  const scores = [];
  for (const seed of [1, 2, 3]) {
    const { artifacts, metrics } = await runMethod('mowgli', inputs, { ...params, n_clusters: 4 }, { seed });
    scores.push(adjustedRandIndex(artifacts.assignments.data.values, raw.true_labels));
    expect(metrics.loss).toBeLessThan(expected.upstream_runs[0].final_loss + 5e-4);
  }
  expect(median(scores)).toBeGreaterThanOrEqual(tolerance.min_median_ari);
});
