import { expect, test } from 'vitest';
import { labelledVector } from '../../../services/core/data/value.js';
import { adjustedRandIndex } from '../../../services/solver/numerics/clustering/index.js';
import { onEachKernelSet } from '../../support/kernels.js';
import { expectClose, matrixInput, reference } from '../../support/reference.js';
import { runMethod } from '../../support/run-method.js';

onEachKernelSet(() => {
  test.each(['full_h2_k4', 'full_h3_k5_tight', 'plain_h3_k3'])('%s', async (name) => {
    const { params, inputs, expected, tolerance } = reference('nmfem', name);
    const { x, p_init, ...matrices } = inputs;
    const starts = Object.fromEntries(Object.entries(matrices).map(([field, rows]) => [field, matrixInput(rows)]));
    const given = { X: matrixInput(x), p_init: labelledVector(p_init), ...starts };
    const { artifacts, metrics } = await runMethod('nmfem', given, params);
    for (const [output, wanted] of Object.entries(expected)) {
      expectClose(artifacts[output] ?? metrics[output], wanted, Number.isInteger(wanted) ? {} : tolerance, output);
    }
  });
});

test('planted', async () => {
  const { params, inputs, tolerance } = reference('nmfem', 'planted');
  const { artifacts, metrics } = await runMethod('nmfem', { X: matrixInput(inputs.x) }, { ...params, n_init: 5 });
  expect(metrics.llh).toBeGreaterThanOrEqual(tolerance.min_best_llh);
  const agreement = adjustedRandIndex(artifacts.assignments.data.values, inputs.true_labels);
  expect(agreement).toBeGreaterThanOrEqual(tolerance.min_best_ari);
});
