import { expect, test } from 'vitest';
import { toSparse } from '../../../services/core/data/matrix.js';
import { transpose } from '../../../services/core/data/rearrange.js';
import { labelled } from '../../../services/core/data/value.js';
import { resolveFit } from '../../../services/solver/methods/nmf/settings.js';
import { startFactors } from '../../../services/solver/methods/nmf/start.js';
import { asOneBand } from '../../../services/solver/numerics/banded.js';
import { observe } from '../../../services/solver/numerics/observed.js';
import { randomStream } from '../../../services/solver/numerics/random.js';
import { onEachKernelSet } from '../../support/kernels.js';
import { expectClose, matrixInput, reference, referenceNames } from '../../support/reference.js';
import { runMethod } from '../../support/run-method.js';

const names = referenceNames('nmf');
const layouts = { dense: matrixInput, sparse: (rows) => labelled(toSparse(matrixInput(rows).data)) };
const exactCases = names.filter((name) => !name.endsWith('_quality'));

onEachKernelSet(() => {
  test.each(exactCases.flatMap((name) => Object.keys(layouts).map((layout) => [name, layout])))(
    '%s, %s',
    async (name, layout) => {
      const { params, inputs, expected, tolerance } = reference('nmf', name);
      const X = layouts[layout](inputs.X);
      const start = inputs.W0 && { W0: matrixInput(inputs.W0), H0: matrixInput(inputs.H0) };
      const model = await runMethod('nmf', { X, ...start }, params);
      expect(model.metrics.n_iter).toBe(expected.n_iter);
      expectClose(model.artifacts.W, expected.W, tolerance, 'W');
      expectClose(model.artifacts.H, expected.H, tolerance, 'H');
      expectClose(model.metrics.reconstruction_err, expected.reconstruction_err, tolerance, 'error');
      if (expected.W_init) {
        const { W, F } = startFactors(
          asOneBand(observe(X.data)),
          resolveFit(params, params.n_components, X.shape),
          randomStream(1),
        );
        expectClose(W, expected.W_init, tolerance, 'W_init');
        expectClose(transpose(F), expected.H_init, tolerance, 'H_init');
      }
      if (inputs.X_new) {
        const { W } = (await runMethod('transform', { model, X: layouts[layout](inputs.X_new) })).artifacts;
        expectClose(W, expected.W_new, tolerance, 'W_new');
        expectClose(
          (await runMethod('inverse-transform', { model, W })).artifacts.X,
          expected.X_back,
          tolerance,
          'X_back',
        );
      }
    },
  );

  test.each(names.filter((name) => name.endsWith('_quality')))('%s', async (name) => {
    const { params, inputs, expected } = reference('nmf', name);
    const errors = [];
    for (const seed of [1, 2, 3, 4, 5]) {
      errors.push((await runMethod('nmf', { X: matrixInput(inputs.X) }, params, { seed })).metrics.reconstruction_err);
    }
    expect(errors.sort((a, b) => a - b)[2]).toBeLessThanOrEqual(1.05 * expected.reconstruction_err);
  });
});
