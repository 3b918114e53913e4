import { expect, test } from 'vitest';
import { tabulate, toSparse, withPrecision, zeros } from '../../services/core/data/matrix.js';
import {
  columnNorms,
  combine,
  projectedGradientSquares,
  reciprocals,
  scaleColumns,
} from '../../services/solver/numerics/elementwise.js';
import { nonNegativeLeastSquares } from '../../services/solver/numerics/least-squares.js';
import { gram, multiply } from '../../services/solver/numerics/products.js';
import { randomStream } from '../../services/solver/numerics/random.js';
import { rankTwoStep } from '../../services/solver/numerics/rank-two.js';
import { onEachKernelSet, withThreads } from '../support/kernels.js';
import { expectClose } from '../support/reference.js';

const random = randomStream(1, 'rank two');
const patchy = (rows, cols) => tabulate(rows, cols, () => Math.max(0, random.integer(8) - 4) / 4);
const [X, F, previous] = [toSparse(patchy(7000, 11)), patchy(11, 2), patchy(7000, 2)];

onEachKernelSet(() => {
  test.each([
    ['float64', 1e-12],
    ['float32', 1e-6],
  ])('rankTwoStep in %s solves exactly, on any number of threads', async (precision, rtol) => {
    const [G, B] = [gram(F), multiply(X, F)];
    const [data, factor, old] = [X, F, previous].map((A) => withPrecision(A, precision));
    const step = () => rankTwoStep(data, { factor, gram: G }, zeros(X.rows, 2, precision), old);
    const found = step();
    const W = nonNegativeLeastSquares(G, B);
    expectClose(found.factor, W, { rtol, atol: rtol });
    expectClose(found.gram, gram(W), { rtol });
    const gradient = scaleColumns(combine(1, multiply(previous, G), -1, B), reciprocals(columnNorms(F)));
    expectClose(found.gradient ** 2, projectedGradientSquares(previous, gradient), { rtol });
    expect(await withThreads(2, step)).toEqual(found);
  });
});
