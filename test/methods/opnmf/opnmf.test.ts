import fc from 'fast-check';
import { expect, test } from 'vitest';
import { copy, mapStored, tabulate, toSparse } from '../../../services/core/data/matrix.js';
import { labelled } from '../../../services/core/data/value.js';
import { extrapolatedSteps } from '../../../services/solver/methods/opnmf/extrapolated-step.js';
import { opnmfSpec } from '../../../services/solver/methods/opnmf/spec.js';
import { plainSteps } from '../../../services/solver/methods/opnmf/step.js';
import { samePartition } from '../../../services/solver/numerics/clustering/labels.js';
import { formOuterGram } from '../../../services/solver/numerics/outer-gram.js';
import { randomStream } from '../../../services/solver/numerics/random.js';
import { planted } from '../../support/planted.js';
import { expectClose, matrixInput, reference } from '../../support/reference.js';
import { runMethod } from '../../support/run-method.js';

const updates = reference('opnmf', 'five_updates');
test.each(updates.params.runs.map((run, i) => [run, updates.expected.runs[i]]))(
  'five_updates %j',
  async (run, expected) => {
    const { inputs, params, tolerance } = updates;
    const given = { X: matrixInput(inputs.X), W0: matrixInput(inputs.W0) };
    const { artifacts, metrics } = await runMethod('opnmf', given, { target_rank: params.target_rank, ...run });
    const outputs = { ...artifacts, ...metrics };
    expectClose(artifacts.W, expected.W, tolerance.W, 'W');
    expect(metrics.iterations).toBe(expected.iterations);
    for (const name of ['H', 'error', 'sparsity', 'diff_w'].filter((each) => each in expected)) {
      expectClose(outputs[name], expected[name], tolerance.H_error_sparsity_diff_w, name);
    }
  },
);

test.each(['nndsvd', 'nndsvda'])('init_nndsvd %s', async (init_meth) => {
  const { inputs, params, expected, tolerance } = reference('opnmf', 'init_nndsvd');
  const { artifacts } = await runMethod('opnmf', { X: matrixInput(inputs.X) }, { ...params, init_meth, max_iter: 1 });
  for (const name of ['w0', 'h0']) expectClose(artifacts[name], expected[init_meth][name], tolerance, name);
});

const parts = reference('opnmf', 'planted_parts');
test.each(parts.params.runs.map((run, i) => [run, parts.expected.runs[i]]))(
  'planted_parts %j',
  async (run, expected) => {
    const { runs: _, ...params } = parts.params;
    const { artifacts, metrics } = await runMethod('opnmf', { X: matrixInput(parts.inputs.X) }, { ...params, ...run });
    expect(metrics.relative_error).toBeLessThanOrEqual(1.02 * expected.relative_error);
    expectClose(metrics.sparsity, expected.sparsity, { atol: parts.tolerance.sparsity });
    expect(samePartition(artifacts.assignments.data.values, parts.inputs.part_of_row)).toBe(true);
  },
  60_000,
);

const { X } = opnmfSpec.example().inputs;
const fit = (params = {}, data = X.data, options = {}) =>
  runMethod('opnmf', { X: labelled(data) }, { target_rank: 3, max_iter: 30, tol: 0, ...params }, options);

test('at full rank all methods agree, on tall and on wide data', async () => {
  const side = fc.integer({ min: 3, max: 20 });
  const property = fc.asyncProperty(side, side, fc.constantFrom('qr', 'svd', 'truncsvd'), async (m, n, update_meth) => {
    const data = planted(m, n, 3).X;
    const [exact, compressed] = [await fit({}, data), await fit({ update_meth }, data)];
    expectClose(compressed.artifacts.W, exact.artifacts.W, { atol: 1e-7 });
  });
  await fc.assert(property, { numRuns: 8 });
});

test.each([
  [1e-12, 'float64'],
  [1e-12, 'float32'],
  [1e5, 'float32'],
  [1e20, 'float32'],
])('the parts do not depend on a scale of %d in %s', async (scale, precision) => {
  const [plain, rescaled] = [
    await fit(),
    await fit(
      {},
      mapStored(X.data, (x) => x * scale),
      { precision },
    ),
  ];
  expectClose(rescaled.artifacts.W, plain.artifacts.W, { atol: 1e-4 });
  expectClose(rescaled.metrics.error / scale, plain.metrics.error, { rtol: 1e-3 });
});

test.each(['random', 'nndsvdar'])('from %s it finds the parts, and an empty row is in none', async (init_meth) => {
  const { assignments } = (
    await fit(
      { init_meth, max_iter: 300 },
      mapStored(X.data, (x, i) => (i ? x : 0)),
    )
  ).artifacts;
  const [empty, ...others] = assignments.data.values;
  expect([
    empty,
    samePartition(
      others,
      others.map((_, i) => Math.floor((i + 1) / 12)),
    ),
  ]).toEqual([-1, true]);
});

test('a factor of mixed signs leaves W positive and finite', () => {
  const A = { factor: randomStream(2).normalMatrix(30, 2) };
  const W0 = () => randomStream(3).uniformMatrix(30, 4);
  for (const stepper of [plainSteps(A, W0()), extrapolatedSteps(A, 4, randomStream(4))]) {
    const { W } = stepped(stepper, W0(), 20);
    expect(W.values.every((value) => value > 0 && value <= 1 + 1e-12)).toBe(true);
  }
});

function stepped(stepper, W0, steps) {
  const state = stepper.start(copy(W0));
  const changes = Array.from({ length: steps }, () => stepper.step(state));
  return { W: stepper.basis(state), changes, state };
}

test('extrapolated steps are the plain ones, to the tolerance of the reference', () => {
  const [rows, cols, rank] = [
    [30, 200],
    [5, 100],
    [1, 30],
  ].map(([min, max]) => fc.integer({ min, max }));
  const form = fc.constantFrom(
    (B) => ({ factor: B }),
    (B) => ({ factor: toSparse(B) }),
    (B) => ({ formed: formOuterGram(B) }),
  );
  const strides = [];
  const property = fc.property(rows, cols, rank, form, (m, n, k, asOuterGram) => {
    const [A, W0] = [asOuterGram(planted(m, n, 4).X), randomStream(m).uniformMatrix(m, k)];
    const steppers = [plainSteps(A, W0), extrapolatedSteps(A, k, randomStream(n))];
    const [plain, extrapolated] = steppers.map((each) => stepped(each, W0, 400));
    expectClose(extrapolated.W, plain.W, updates.tolerance.W);
    expectClose(extrapolated.changes, plain.changes, { rtol: 1e-4, atol: 1e-9 });
    strides.push(extrapolated.state.stride);
  });
  fc.assert(property, { numRuns: 12 });
  expect(Math.max(...strides)).toBeGreaterThan(4);
});

test('a large run resumes to the same bytes', async () => {
  const [data, params, checkpoints] = [planted(600, 200, 5).X, { target_rank: 9, init_meth: 'random' }, new Map()];
  await expect(fit(params, data, { checkpoints, cancelAfter: 25 })).rejects.toThrow(/cancelled/);
  expect([...checkpoints.values()][0].state.basis.rests).toHaveLength(4);
  expect((await fit(params, data, { checkpoints })).artifacts.W).toEqual((await fit(params, data)).artifacts.W);
});

test('qr says when its first samples repeat, and the trace can be squared', async () => {
  const repeating = tabulate(36, 14, (i, j) => X.data.values[i * 14 + (j === 1 ? 0 : j)]);
  const params = { update_meth: 'qr', qr_rank: 2, calculate_step: 20, frobenius_norm_error_squared: true };
  const { warnings, losses, metrics } = await fit(params, repeating);
  expect(warnings.map(({ code }) => code)).toEqual(
    expect.arrayContaining(['dependent_samples', 'low_compression_rank']),
  );
  expect(losses.map(({ iteration }) => iteration)).toEqual([1, 20, 30]);
  expect(losses[2].loss).toBeCloseTo(metrics.error ** 2, 9);
});

test.each([
  [{ target_rank: 15 }, /at most 14/],
  [{ update_meth: 'svd', svd_rank: 15 }, /svd_rank must be at most 14/],
  [{ qr_rank: 5 }, /does not apply/],
  [{ init_meth: 'explicit' }, /W0/],
])('it refuses %j', (params, message) => expect(fit(params)).rejects.toThrow(message));
