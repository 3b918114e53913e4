import { describe, expect, test } from 'vitest';
import { column, mapStored, toSparse } from '../../../services/core/data/matrix.js';
import { solveMultiplicative } from '../../../services/solver/methods/nmfk/solvers/multiplicative.js';
import { svdForStarts, svdStarts, withUnitSums } from '../../../services/solver/methods/nmfk/start.js';
import { attachControl } from '../../../services/solver/native/addon.js';
import { randomStream } from '../../../services/solver/numerics/random.js';
import { sweepRanks } from '../../../services/solver/numerics/rank-sweep.js';
import { onEachKernelSet } from '../../support/kernels.js';
import { planted } from '../../support/planted.js';

const ks = [2, 4, 5];
const iterations = 300;

function setUp(precision, rows = 131, cols = 150) {
  const Y = planted(rows, cols, 4, { precision, noise: 0.05 }).X;
  const svd = svdForStarts(Y, ks, randomStream(1));
  return { Y, svd, starts: () => svdStarts(svd, ks) };
}

const distance = (a, b) => Math.hypot(...a.map((x, i) => x - b[i])) / Math.hypot(...b);

/** Sparse data takes another path, which never forecasts. */
function expectPlainResult(Y, fits, starts, beta) {
  const options = { beta, iterations, patience: 0, progress() {} };
  const plain = solveMultiplicative({ X: toSparse(Y), missing: null }, starts, options);
  for (const [i, fit] of fits.map(withUnitSums).entries()) {
    for (const name of ['W', 'F']) {
      for (let t = 0; t < ks[i]; t++) {
        expect(distance(column(fit[name], t), column(plain[i][name], t))).toBeLessThan(1e-3);
      }
    }
  }
}

onEachKernelSet(() => {
  test.each([
    [1, false, 0.2],
    [2, false, 0.6],
    [2, true, 0.6],
  ])('forecasts at β = %d, SVD given %s, end where plain steps do', (beta, sketch, share) => {
    const { Y, svd, starts } = setUp('float32');
    const { fits, spared } = sweepRanks(Y, starts(), { beta, iterations, svd: sketch ? svd : undefined });
    expect(spared).toBeGreaterThan(share);
    expectPlainResult(Y, fits, starts(), beta);
  });
});

describe.each([1, 2])('forecasts at β = %d end where plain steps do', (beta) => {
  test.each([
    ['lines of unlike scales', (x, i, j) => x * 10 ** (-(i % 7) / 2 - (j % 5) / 2)],
    ['a weak block beside a strong one', (x, i, j) => (i < 70 === j < 60 ? x * (i < 70 ? 1 : 0.1) : 0)],
    ['one huge entry', (x, i, j) => (i === 3 && j === 5 ? 1e4 : x)],
    ['the largest numbers that are not rescaled', (x) => x * 1e7],
  ])('with %s', (_, change) => {
    const Y = mapStored(setUp('float32').Y, change);
    const svd = svdForStarts(Y, ks, randomStream(1));
    const { fits, spared } = sweepRanks(Y, svdStarts(svd, ks), { beta, iterations, svd });
    expect(spared).toBeGreaterThan(0.1);
    expectPlainResult(Y, fits, svdStarts(svd, ks), beta);
  });
});

test('forecasts give the same bytes on any number of threads', () => {
  const { Y, svd, starts } = setUp('float32', 900, 400);
  const [many, one] = [3, 1].map((threads) => {
    attachControl(Int32Array.of(0, threads));
    return sweepRanks(Y, starts(), { beta: 2, iterations: 60, svd });
  });
  expect(one.spared).toBeGreaterThan(0);
  expect(many).toEqual(one);
});

test.each([
  ['float32', 127],
  ['float64', 200],
])('%s data of %d rows is never forecast', (precision, rows) => {
  const { Y, svd, starts } = setUp(precision, rows);
  expect(sweepRanks(Y, starts(), { beta: 2, iterations, svd }).spared).toBe(0);
});
