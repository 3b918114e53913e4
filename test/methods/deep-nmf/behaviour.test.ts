import fc from 'fast-check';
import { expect, test } from 'vitest';
import { zeros } from '../../../services/core/data/matrix.js';
import { labelled } from '../../../services/core/data/value.js';
import { examplePictures } from '../../../services/solver/methods/deep-nmf/example.js';
import { listOf, startFactors, tailProducts } from '../../../services/solver/methods/deep-nmf/factors.js';
import {
  gradientsOf,
  lossOf,
  overlapGradient,
  squaredError,
} from '../../../services/solver/methods/deep-nmf/losses.js';
import { combine, sumOfSquares } from '../../../services/solver/numerics/elementwise.js';
import { randomStream } from '../../../services/solver/numerics/random.js';
import { planted } from '../../support/planted.js';
import { expectClose } from '../../support/reference.js';
import { runMethod } from '../../support/run-method.js';

const X = examplePictures();
const fit = (params, inputs = {}) =>
  runMethod('deep-nmf', { X, ...inputs }, { epochs: 60, snapshot_every: 30, ...params });
const codes = ({ warnings }) => warnings.map(({ code }) => code);
const columnOf = ({ columns }, wanted) => columns.find(({ name }) => name === wanted).values;

test('each gradient is the slope of its loss', () => {
  const trainings = fc.constantFrom(
    { model: 'deep_2w', ranks: [4, 3], weights: { l1_lambda: 0.3, l1_cos: 2 } },
    { model: 'deep_article', ranks: [4, 2], weights: { lambda_l1: 0.5, lambda_l2: 3 } },
    { model: 'deep_n', ranks: [2, 4, 3, 2], weights: {} },
  );
  const energy = sumOfSquares(X.data);
  fc.assert(
    fc.property(trainings, fc.nat(), (training, seed) => {
      const { weights } = training;
      const factors = startFactors(X.data, { ...training, init: 'random', init_scale: 0.5 }, randomStream(seed));
      const gradients = gradientsOf(X.data, factors, weights);
      combine(1, gradients.F, weights.l1_cos ?? 0, overlapGradient(factors.F), gradients.F);
      const block = seed % listOf(factors).length;
      const { values } = listOf(factors)[block];
      const at = seed % values.length;
      const lossAfter = (move) => {
        values[at] += move;
        return lossOf(
          X.data,
          energy,
          factors,
          squaredError(X.data, energy, tailProducts(factors.Ws)[0], factors.F),
          weights,
        );
      };
      expectClose(listOf(gradients)[block].values[at], (lossAfter(1e-5) - lossAfter(-2e-5)) / 2e-5, {
        atol: 1e-6,
        rtol: 1e-6,
      });
    }),
  );
});

test('eye leaves its diagonal under clamp, its default, and warns where it cannot', async () => {
  const [free, stuck] = [await fit({ r: 3, init: 'eye' }), await fit({ r: 3, init: 'eye', projection: 'relu' })];
  expect([free.metrics.relative_error < 0.7, stuck.metrics.relative_error > 0.9]).toEqual([true, true]);
  expect(codes(free)).toEqual([]);
  expect(codes(stuck)).toContain('zeros_stay_zero');
  expect(codes(await fit({ model: 'mu', r: 3, init: 'eye' }, { X: labelled(planted(6, 5, 2).X) }))).toContain(
    'zeros_stay_zero',
  );
});

test('the rank of the reconstruction is that which effective-rank finds in W H', async () => {
  const model = await fit({ model: 'deep_article', r1: 2, r2: 4, init_scale: 0.5 });
  const { artifacts } = await runMethod('inverse-transform', { model, W: model.artifacts.W });
  const { metrics } = await runMethod('effective-rank', { X: artifacts.X });
  expectClose(metrics.effective_rank, model.metrics.effective_rank, { atol: 1e-8 });
  const ofZeros = await runMethod('effective-rank', { X: labelled(zeros(3, 2)) });
  expect(ofZeros.metrics).toEqual({ effective_rank: 0, nuclear_rank: 0, cosine_overlap: 3 });
});

test('end chooses the artifacts, and the last snapshot is the result', async () => {
  const params = { model: 'deep_article', r1: 4, r2: 3, init: 'ssvd' };
  expect(Object.keys((await fit({ ...params, end: 'lists' })).artifacts)).toEqual(['history', 'plateaus']);
  const { artifacts } = await fit({ ...params, end: 'matrix', snapshots: 1, signatures_of: 'H_mid' });
  expect(Object.keys(artifacts)).toEqual(['W1', 'W2', 'W', 'H', 'H_mid', 'plateaus', 'snapshots']);
  expect(artifacts.snapshots.data.values).toEqual(artifacts.H_mid.data.values);
});

test('a colour picture is read channel by channel', async () => {
  const H0 = labelled({ ...zeros(1, 6), values: Float64Array.of(1, 0, 0, 2, 0, 1) });
  const W0 = labelled({ ...zeros(1, 1), values: Float64Array.of(1) });
  const { figures } = await fit({ model: 'mu', r: 1, epochs: 1, image_shape: [3, 1, 2] }, { X: H0, H0, W0 });
  expect(figures.signatures.data.values[0].value).toEqual([0xff0000, 0x00ffff]);
});

test.each([
  [{ r1: 3 }, {}, /r2 is required/],
  [{ r: 3, l1_lambda: 1 }, {}, /does not apply to the model "adam"/],
  [{ model: 'mu', r: 3, lr: 1 }, {}, /lr does not apply/],
  [{ r1: 3, r2: 4, init: 'ssvd' }, {}, /layer 2 must be at most 3/],
  [{ r: 20 }, { W0: X }, /H0 is missing/],
  [{ r: 3, image_shape: [5, 5] }, {}, /holds 25 values/],
  [{ r1: 3, r2: 2, lr: 50 }, {}, /has become zero/],
  [{ r1: 3, r2: 2, init_scale: 1e120 }, {}, /overflowed/],
])('it refuses %j', (params, inputs, message) => expect(fit(params, inputs)).rejects.toThrow(message));

const sweep = (params) =>
  runMethod('deep-nmf-sweep', { X }, { epochs: 20, snapshot_every: 20, init_scale: 0.4, ...params });

test('a depth sweep runs each suffix on each number of rows', async () => {
  const { artifacts, metrics } = await sweep({ sweep: 'depth', ranks: [5, 4, 3], x_train: [10, 24] });
  const errors = columnOf(artifacts.summary, 'relative_error');
  expect(columnOf(artifacts.summary, 'depth').toSorted()).toEqual([1, 1, 2, 2, 3, 3]);
  expect([errors, metrics.best_error]).toEqual([errors.toSorted((a, b) => a - b), errors[0]]);
  const chosen = columnOf(artifacts.summary, 'chosen').indexOf(true);
  expect(artifacts.W.labels[0]).toHaveLength(columnOf(artifacts.summary, 'x_train')[chosen]);
});

test('a grid skips r2 above r1, and starts every run from the same seed', async () => {
  const { summary } = (await sweep({ sweep: 'layer', r1: 3, r2: [2, 4], lambda_l2: [0.5, 0.5] })).artifacts;
  expect([columnOf(summary, 'r2'), columnOf(summary, 'lambda_l2')]).toEqual([
    [2, 2],
    [0.5, 0.5],
  ]);
  expect(new Set(columnOf(summary, 'relative_error')).size).toBe(1);
  await expect(sweep({ r1: 2, r2: 3 })).rejects.toThrow(/no run is left/);
  await expect(sweep({ sweep: 'depth', l1_cos: 1 })).rejects.toThrow(/does not apply/);
});
