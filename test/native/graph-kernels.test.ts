import { expect, test } from 'vitest';
import { copy, tabulate, toRows } from '../../services/core/data/matrix.js';
import { randomStream } from '../../services/solver/numerics/random.js';
import { combineRows, ratioStep, rootStep } from '../../services/solver/numerics/scaled-rows.js';
import { argmax } from '../../services/solver/numerics/statistics/index.js';
import { onEachKernelSet } from '../support/kernels.js';
import { expectClose } from '../support/reference.js';

const ROWS = 5;
const root = (x) => Math.sqrt(Math.max(x, 0));

onEachKernelSet(() => {
  test.each([
    [1, 'float64', 'sum'],
    [8, 'float64', 'length'],
    [21, 'float64', 'sum'],
    [21, 'float32', 'length'],
  ])('steps on %i columns of %s, scaled by %s, meet their definitions', (cols, precision, by) => {
    const random = randomStream(cols);
    const [X, N, P] = [0, 1, 2].map(() => random.uniformMatrix(ROWS, cols, precision));
    const R = random.normalMatrix(ROWS, cols, precision);
    const [close, scaling] = [{ atol: precision === 'float32' ? 1e-4 : 1e-12 }, { floor: 0.2, by }];
    const stepped = (ratio) => {
      const entry = (at) => X.values[at] * ratio(N.values[at], P.values[at], R.values[at]);
      return toRows(tabulate(ROWS, cols, (i, j) => entry(i * cols + j))).map((row) => {
        const size = by === 'sum' ? row.reduce((a, b) => a + b) : Math.hypot(...row);
        return row.map((x) => x / (size || 1));
      });
    };
    const [first, second] = [copy(X), copy(X)];
    ratioStep(first, N, P, scaling);
    expectClose(
      first,
      stepped((n, p) => n / Math.max(p, 0.2)),
      close,
    );
    const peaks = rootStep(second, N, P, R, scaling);
    expectClose(
      second,
      stepped((n, p, r) => root((root(n * n + 2 * p * r) - n) / Math.max(p, 0.2))),
      close,
    );
    expect([...peaks]).toEqual(toRows(second).map(argmax));

    const [a, b] = [0, 1].map(() => random.normalMatrix(ROWS, 1, precision));
    const mixed = (i, j) => a.values[i] * X.values[i * cols + j] + b.values[i] * N.values[i * cols + j];
    expectClose(combineRows(a, X, b, N, copy(X)), tabulate(ROWS, cols, mixed), close);
  });
});
