// Each kernel against its definition, on shapes that end inside every vector, tile, block and stripe.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { copy, mapStored, tabulate, toDense, toSparse, withPrecision, zeros } from '../../services/core/data/matrix.js';
import { transpose } from '../../services/core/data/rearrange.js';
import { attachControl } from '../../services/solver/native/addon.js';
import { regressByDivergence } from '../../services/solver/numerics/divergence-regression.js';
import * as entrywise from '../../services/solver/numerics/elementwise.js';
import {
  exactRule,
  nonNegativeLeastSquares,
  updateFactor,
  updateFactorAndProject,
  updateRows,
} from '../../services/solver/numerics/least-squares.js';
import { divergence, modelProduct, observedModelProduct, sampleModel } from '../../services/solver/numerics/model.js';
import { dataTimes, flip, observe } from '../../services/solver/numerics/observed.js';
import {
  addSparseRows,
  gram,
  multiply,
  multiplyTransposed,
  transposed,
} from '../../services/solver/numerics/products.js';
import { randomStream } from '../../services/solver/numerics/random.js';
import { largestFirst } from '../../services/solver/numerics/ranking.js';
import { topK } from '../../services/solver/numerics/statistics/order.js';
import { onEachKernelSet, withThreads } from '../support/kernels.js';

function naiveProduct(A, B) {
  const [a, b, product] = [new Float64Array(toDense(A).values), new Float64Array(B.values), zeros(A.rows, B.cols)];
  const [{ rows, cols: inner }, { cols, values }] = [A, product];
  for (let i = 0; i < rows; i++) {
    for (let s = 0; s < inner; s++) {
      const entry = a[i * inner + s];
      for (let j = 0; entry !== 0 && j < cols; j++) values[i * cols + j] += entry * b[s * cols + j];
    }
  }
  return product;
}

const largest = (values) => values.reduce((most, x) => Math.max(most, Math.abs(x)), 0);

function expectNear(got, wanted, rtol) {
  expect([got.rows, got.cols]).toEqual([wanted.rows, wanted.cols]);
  const errors = Float64Array.from(got.values, (x, at) => x - wanted.values[at]);
  expect(largest(errors)).toBeLessThanOrEqual(rtol * largest(wanted.values));
}

function d(x, y, beta) {
  if (beta === 1) return (x > 0 ? x * Math.log(x / y) : 0) - x + y;
  if (beta === 0) return x / y - Math.log(x / y) - 1;
  return (x ** beta + (beta - 1) * y ** beta - beta * x * y ** (beta - 1)) / (beta * (beta - 1));
}

onEachKernelSet(() => {
  describe.each([
    ['float32', 2e-5],
    ['float64', 1e-12],
  ])('%s', (precision, rtol) => {
    /** X with about `density` of its entries non-zero, and positive factors. */
    function problem({ m, n, k, seed = 0, density = 0.6, sparse = false }) {
      const random = randomStream(seed);
      const positive = (rows, cols) => tabulate(rows, cols, () => 0.1 + random.uniform(), precision);
      const X = mapStored(positive(m, n), (x) => (random.uniform() < density ? x : 0));
      return { X: sparse ? toSparse(X) : X, W: positive(m, k), F: positive(n, k), random };
    }
    const size = (max) => fc.integer({ min: 1, max });
    const shapes = fc.record({ m: size(90), n: size(140), k: size(36), seed: fc.nat(), sparse: fc.boolean() });
    const forAll = (check, examples = []) =>
      fc.assert(fc.property(shapes, check), { numRuns: 10 + examples.length, examples });
    const large = [
      [{ m: 900, n: 131, k: 20 }],
      [{ m: 70, n: 200, k: 203 }],
      ...[1, 2, 3, 5, 6].map((k) => [{ m: 35 + k, n: 250 * k + 13, k }]),
      [{ m: 40, n: 110, k: 101, sparse: true }],
      [{ m: 6, n: 10000, k: 17, density: 0.05, sparse: true }],
      [{ m: 30, n: 1500, k: 110, density: 0.01, sparse: true }],
      [{ m: 5000, n: 7, k: 3, density: 0.3, sparse: true }],
    ];

    test('products', () =>
      forAll((shape) => {
        const { X, W, F } = problem(shape);
        expectNear(multiply(X, F), naiveProduct(X, F), rtol);
        expectNear(multiplyTransposed(X, W), naiveProduct(transpose(X), W), rtol);
        expectNear(transposed(F), transpose(F), 0);
      }, large));

    test('sparse rows are added up, and the largest entries ranked', () =>
      forAll((shape) => {
        const { X, random } = problem({ ...shape, sparse: true });
        const rows = random.sample(X.rows, random.integer(X.rows + 1));
        const total = tabulate(1, X.cols, () => 1, precision);
        addSparseRows(X, rows, 2, total.values);
        const picked = tabulate(1, X.rows, (_, i) => 2 * rows.includes(i));
        expectNear(
          total,
          mapStored(naiveProduct(picked, toDense(X)), (x) => x + 1),
          rtol,
        );

        const [tied, count] = [total.values.map(Math.round), random.integer(X.cols + 2)];
        expect(largestFirst(tied, count)).toEqual(topK(tied, count));
        expect(largestFirst(tied, count, 'later')).toEqual(topK(tied.toReversed(), count).map((at) => X.cols - 1 - at));
      }));

    test('products with the model', () =>
      forAll((shape) => {
        const { X, W, F, random } = problem(shape);
        const Y = naiveProduct(W, transpose(F));
        const exponent = [-1, -1, -2, -0.5, 1, 0.3][random.integer(6)];
        const Q = mapStored(withPrecision(X, 'float64'), (x, i, j) => x * Y.values[i * X.cols + j] ** exponent);
        const power = { exponent, floor: 1e-7 };
        expectNear(modelProduct(observe(X), W, F, power), naiveProduct(Q, F), rtol);
        expectNear(modelProduct(flip(observe(X)), F, W, power), naiveProduct(transpose(Q), W), rtol);
        const pattern = toSparse(X);
        expectNear(
          sampleModel(pattern, W, F),
          mapStored(pattern, (_, i, j) => Y.values[i * X.cols + j]),
          rtol + 1e-7 * (precision === 'float32'),
        );
      }, large));

    test.each([2, 1, 0, 0.5, 1.3, 3, -1])('the divergence and its terms skip missing entries, β = %d', (beta) =>
      forAll((shape) => {
        const { X, W, F, random } = problem({ ...shape, density: beta > 0 ? 0.6 : 1 });
        const share = [0, 0.2, 0.8][random.integer(3)];
        const mask = tabulate(X.rows, X.cols, () => Number(random.uniform() < share));
        const data = observe(X, { mask });
        const [Y, x] = [naiveProduct(W, transpose(F)), toDense(X).values];
        const wanted = Y.values.reduce((total, y, at) => total + (mask.values[at] ? 0 : d(x[at], y, beta)), 0);
        expect(Math.abs(divergence(data, W, F, { beta, floor: 1e-7 }) - wanted)).toBeLessThanOrEqual(
          20 * rtol * (1 + wanted),
        );
        if (share === 0) return;
        const powers = mapStored(Y, (y, i, j) => (mask.values[i * X.cols + j] ? 0 : y ** (beta - 1)));
        const P = observedModelProduct(data, W, F, { exponent: beta - 1, floor: 0 });
        if (data.gaps) expectNear(P, naiveProduct(powers, F), 10 * rtol);
      }),
    );

    test('a sweep is coordinate descent, alone or within a pass over X', () =>
      forAll(
        (shape) => {
          const { X, W, F, random } = problem(shape);
          const { k } = shape;
          const [G, B, order] = [gram(F), multiply(X, F), random.permutation(k)];
          const wanted = copy(withPrecision(W, 'float64'));
          let violation = 0;
          for (let i = 0, w = wanted.values; i < W.rows; i++) {
            for (const t of order) {
              let g = 0.5 + 0.25 * w[i * k + t] - B.values[i * k + t];
              for (let s = 0; s < k; s++) g += G.values[t * k + s] * w[i * k + s];
              violation += Math.abs(g);
              w[i * k + t] = Math.max(w[i * k + t] - g / (G.values[t * k + t] + 0.25), 0);
            }
          }
          const rule = { method: 'sweeps', order, l1: 0.5, l2: 0.25 };
          const [alone, XtW] = [copy(W), zeros(X.cols, k, precision)];
          expect(updateRows(alone, B, G, rule) / violation).toBeCloseTo(1, 3);
          expect(updateFactorAndProject(observe(X), { W, F, G, B }, rule, XtW) / violation).toBeCloseTo(1, 3);
          for (const got of [alone, W])
            expect(largest(wanted.values.map((x, at) => x - got.values[at]))).toBeLessThan(k * rtol);
          expectNear(XtW, naiveProduct(transpose(X), W), rtol);
        },
        large.slice(0, 1),
      ));

    /** Asserts the conditions for a minimum: the gradient is 0 where W is positive, and not negative elsewhere. */
    function expectStationary({ X, mask, W, F, beta }, tolerance) {
      const [Y, x] = [naiveProduct(W, transpose(F)), toDense(X).values];
      const slope = (y, at) => (beta === 2 ? y - x[at] : y ** (beta - 1) - (x[at] && x[at] * y ** (beta - 2)));
      const slopes = mapStored(Y, (y, i, j) => (mask.values[i * X.cols + j] ? 0 : slope(y, i * X.cols + j)));
      const projected = naiveProduct(slopes, F).values.map((g, at) => (W.values[at] > 0 ? g : Math.min(g, 0)));
      expect(largest(projected)).toBeLessThanOrEqual(tolerance * X.cols);
    }

    test.each([2, 1, 1.5, 0])('a regression ends at a minimum, with gaps too, β = %d', (beta) =>
      forAll(({ m, n, k, ...rest }) => {
        const { X, F, random } = problem({ ...rest, m: 1 + (m % 20), n: n + 8 * k, k, density: beta > 0 ? 0.6 : 1 });
        const share = [0, 0.2, 0.6][random.integer(3)];
        const mask = tabulate(X.rows, X.cols, () => Number(random.uniform() < share));
        const data = observe(X, { mask });
        const W = beta === 2 ? zeros(X.rows, k, precision) : regressByDivergence(data, F, { beta, floor: 1e-7 }).W;
        if (beta === 2) updateFactor(data, { W, F, G: gram(F), B: dataTimes(data, F) }, exactRule(k));
        expectStationary({ X, mask, W, F, beta }, beta === 2 ? rtol : Math.sqrt(rtol) / 10);
      }),
    );

    test('least squares with repeated and empty components still fits', () => {
      const { W, F } = problem({ m: 9, n: 30, k: 3 });
      const X = multiply(W, transposed(F));
      const repeated = tabulate(30, 5, (j, t) => (t === 4 ? 0 : F.values[j * 3 + (t % 3)]), precision);
      const weights = nonNegativeLeastSquares(gram(repeated), multiply(X, repeated));
      expectNear(multiply(weights, transposed(repeated)), X, 100 * rtol);
    });

    test('exp and log are right to the last digits, and at the edges', () => {
      const A = tabulate(1, 1001, (_, j) => (j - 500) * 0.1701, precision);
      const powers = entrywise.exponentials(A);
      const ulp = precision === 'float32' ? 2 ** -23 : 2 ** -52;
      expect(largest(Array.from(powers.values, (y, j) => y / Math.exp(A.values[j]) - 1))).toBeLessThan(3 * ulp);
      const logs = Array.from(entrywise.logarithms(powers).values, (y, j) => y && y / Math.log(powers.values[j]) - 1);
      expect(largest(logs)).toBeLessThan(4 * ulp);
      const edges = (...values) => tabulate(1, values.length, (_, j) => values[j], precision);
      expect([...entrywise.exponentials(edges(-1e4, 0, 1e4, -Infinity, NaN)).values]).toEqual([0, 1, Infinity, 0, NaN]);
      expect([...entrywise.logarithms(edges(0, 1, -1, Infinity)).values]).toEqual([-Infinity, 0, NaN, Infinity]);
    });

    test('entrywise arithmetic', () =>
      forAll(({ m, k, seed }) => {
        const { X: A, W, F } = problem({ m, n: k, k, seed });
        const each = (entry) => tabulate(m, k, (i, t) => entry(A.values[i * k + t], W.values[i * k + t], t));
        const total = (B) => B.values.reduce((a, b) => a + b, 0);
        expectNear(
          entrywise.combineAtLeast(0.1, 2, A, -1, W),
          each((a, w) => Math.max(2 * a - w, 0.1)),
          rtol,
        );
        expectNear(
          entrywise.multiplyEntries(A, W),
          each((a, w) => a * w),
          rtol,
        );
        expect(entrywise.inner(A, W)).toBeCloseTo(total(each((a, w) => a * w)), 9);
        expect(entrywise.describeEntries(A).count).toBe(total(each((a) => Number(a > 0))));
        const [updated, P] = [copy(W), { ...F, rows: 1, values: F.values.slice(0, k) }];
        entrywise.multiplicativeUpdate(updated, A, P, { l1: 1, l2: 2, exponent: 0.7 });
        expectNear(
          updated,
          each((a, w, t) => w * (a / (P.values[t] + 1 + 2 * w)) ** 0.7),
          rtol,
        );
        const [moved, anchor] = [copy(W), mapStored(A, (a) => a + 0.2)];
        entrywise.extrapolateRatios(moved, anchor, 0.5, 2);
        expectNear(
          moved,
          each((a, w) => w * Math.min(Math.max(w / (a + 0.2), 0.5), 2) ** 0.5),
          rtol,
        );
        expectNear(anchor, W, 0);
      }));

    test.each([false, true])('the number of threads changes no byte, sparse: %s', async (sparse) => {
      const { X, W, F } = problem({ m: 3000, n: 300, k: 12, sparse });
      const work = () => {
        const [moved, XtW, data] = [copy(W), copy(F), observe(X)];
        const violation = updateFactorAndProject(
          data,
          { W: moved, F, G: gram(F), B: copy(W) },
          { method: 'sweeps' },
          XtW,
        );
        const ratio = modelProduct(flip(data), F, W, { exponent: -1, floor: 1e-7 });
        const loss = divergence(data, W, F, { beta: 1, floor: 1e-7 });
        return [
          violation,
          loss,
          ...[moved, XtW, ratio].map(({ values }) => Buffer.from(values.buffer).toString('base64')),
        ];
      };
      const alone = await withThreads(1, work);
      for (const threads of [2, 5]) expect(await withThreads(threads, work)).toEqual(alone);
    });
  });
});

test('a kernel refuses operands that do not fit', () => {
  expect(() => multiply(zeros(2, 3), zeros(4, 2))).toThrow('multiply: the shapes do not match');
  expect(() => multiply(zeros(2, 3), zeros(3, 2, 'float32'))).toThrow('differ in precision');
  expect(() => multiply({ ...zeros(2, 3), rows: 9 }, zeros(3, 2))).toThrow('do not fill');
});

test('the cancel flag stops a kernel on every thread, and the pool works afterwards', async () => {
  const X = randomStream(1).uniformMatrix(4000, 200);
  attachControl(Int32Array.of(1, 3));
  expect(() => gram(X)).toThrow(expect.objectContaining({ code: 'cancelled' }));
  expect((await withThreads(3, () => gram(X))).values[0]).toBeGreaterThan(1000);
});
