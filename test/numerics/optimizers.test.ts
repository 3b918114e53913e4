import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromRows } from '../../services/core/data/matrix.js';
import { adamStep, startAdam } from '../../services/solver/numerics/optimizers/adam.js';
import { LBFGS_ARRAYS, lbfgsStep, startLbfgs } from '../../services/solver/numerics/optimizers/lbfgs.js';
import { strongWolfe } from '../../services/solver/numerics/optimizers/line-search.js';
import { sgdStep } from '../../services/solver/numerics/optimizers/sgd.js';
import { expectClose } from '../support/reference.js';

function rosenbrock({ values: [x, y] }, gradient) {
  gradient.values.set([-400 * x * (y - x * x) - 2 * (1 - x), 200 * (y - x * x)]);
  return 100 * (y - x * x) ** 2 + (1 - x) ** 2;
}

test('gradient descent moves against the gradient', () => {
  const x = [Float64Array.of(1, 2), Float64Array.of(3)];
  sgdStep(x, [Float64Array.of(2, -2), Float64Array.of(0)], { rate: 0.5 });
  expectClose(x, [0, 3, 3], {});
});

test('under a constant gradient Adam moves by its rate, down to the floor', () => {
  const x = [Float64Array.of(1, 1), Float32Array.of(0.25)];
  const state = startAdam(x);
  for (let step = 0; step < 3; step++) {
    adamStep(state, x, [Float64Array.of(500, -0.5), Float32Array.of(2)], { rate: 0.1, floor: 0 });
  }
  expectClose(x, [0.7, 1.3, 0], { atol: 1e-7 });
  expect(state.means[1][0]).toBeCloseTo(2 * (1 - 0.9 ** 3));
});

test('L-BFGS follows a curved valley, and goes on alike from a copy of its state', () => {
  const state = startLbfgs(fromRows([[-1.2, 1]]), rosenbrock);
  for (let step = 0; step < 10; step++) lbfgsStep(state, rosenbrock, { rate: 1 });
  const resumed = structuredClone(state);
  for (const each of [state, resumed]) while (each.steps < 60 && lbfgsStep(each, rosenbrock, { rate: 1 }));
  expectClose(state.x, [1, 1], { atol: 1e-4 });
  expect(resumed.x).toEqual(state.x);
  expect(2 + 2 * state.pairs.length + state.spare.length).toBe(LBFGS_ARRAYS);
});

test('with a preconditioner L-BFGS solves a problem far below the absolute thresholds', () => {
  const curvatures = [1e-12, 1e-16, 1e-20];
  const bowl = ({ values }, gradient) => {
    gradient.values.set(values.map((x, i) => curvatures[i] * (x - 1)));
    return values.reduce((loss, x, i) => loss + (curvatures[i] * (x - 1) ** 2) / 2, 0);
  };
  const state = startLbfgs(fromRows([[0, 5, -3]]), bowl);
  expect(lbfgsStep(state, bowl, { rate: 1 })).toBe(false);
  const preconditioner = fromRows([curvatures.map((curvature) => 1 / curvature)]);
  for (let step = 0; step < 3; step++) lbfgsStep(state, bowl, { rate: 1, preconditioner });
  expectClose(state.x, [1, 1, 1], { atol: 1e-8 });
});

test('the line search meets both conditions from any first length', () => {
  const tryAt = (t) => ({ t, loss: Math.log(Math.cosh(t - 3)) + t * t * 0.01, slope: Math.tanh(t - 3) + 0.02 * t });
  const origin = tryAt(0);
  fc.assert(
    fc.property(fc.double({ min: -6, max: 3, noNaN: true }), (exponent) => {
      const { t, loss, slope } = strongWolfe({ origin, tryAt, isNegligible: () => false }, 10 ** exponent);
      expect(loss).toBeLessThanOrEqual(origin.loss + 1e-4 * t * origin.slope);
      expect(Math.abs(slope)).toBeLessThanOrEqual(-0.9 * origin.slope);
    }),
  );
});
