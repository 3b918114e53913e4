import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as stats from '../../services/solver/numerics/statistics/index.js';
import scipy from '../fixtures/numerics/scipy_values.json';
import { expectClose } from '../support/reference.js';

const { x, y } = scipy.inputs;
const TIGHT = { rtol: 1e-10 };

test('moments, quantiles and correlations match NumPy and SciPy', () => {
  expectClose([stats.mean(x), stats.variance(x), stats.standardDeviation(x, 1), stats.median(x)], scipy.moments, TIGHT);
  expectClose(stats.quantiles(x, [0, 0.01, 0.33, 0.99, 1]), scipy.quantiles, TIGHT);
  expectClose([stats.pearson(x, y), stats.spearman(x, y)], scipy.correlations, TIGHT);
});

test('a constant vector has no correlation and zero z-scores, despite rounding', () => {
  expect(stats.pearson([0.1, 0.1, 0.1], [1, 2, 4])).toBeNull();
  expect([...stats.standardize([0.1, 0.1, 0.1])]).toEqual([0, 0, 0]);
  expect([...stats.standardize([1, 2, 3], 1)]).toEqual([-1, 0, 1]);
});

test.each(['average', 'min', 'max'])('ranks with %s ties match SciPy', (ties) => {
  expect([...stats.ranks(x, ties)]).toEqual(scipy.ranks[ties]);
});

test('topK is the head of the stable descending order', () => {
  fc.assert(
    fc.property(fc.array(fc.integer({ min: -5, max: 5 }), { size: 'medium' }), fc.nat(12), (values, count) => {
      const order = [...values.keys()].sort((a, b) => values[b] - values[a]);
      expect([...stats.argsort(values, 'descending')]).toEqual(order);
      expect([...stats.topK(values, count)]).toEqual(order.slice(0, count));
      if (values.length > 0) expect(stats.argmax(values)).toBe(order[0]);
    }),
  );
});

test('distributions match SciPy far into their tails', () => {
  const { z, cdf, p } = scipy.normal;
  expectClose(z.map(stats.normalCdf), cdf, TIGHT);
  expectClose(p.map(stats.normalQuantile), scipy.normal_quantiles, TIGHT);
  const chiSquares = [1, 4].map((degrees) => p.slice(1).map((tail) => stats.chiSquareOfP(tail, degrees)));
  expectClose(chiSquares, scipy.chi_square, TIGHT);
  for (const [draw, tail] of scipy.hypergeometric)
    expectClose(stats.hypergeometricUpperTail(...draw), tail, { rtol: 1e-9 });
  expect([-Infinity, -39.5, 1e9].map(stats.normalCdf)).toEqual([0, 0, 1]);
  expect([0, 1].map(stats.normalQuantile)).toEqual([-Infinity, Infinity]);
  expect(stats.logGamma(6)).toBeCloseTo(Math.log(120), 12);
});

test('corrections for many tests', () => {
  expectClose(stats.benjaminiHochberg(scipy.fdr.p), scipy.fdr.adjusted, TIGHT);
  expect([...stats.bonferroni([0.125, 0.75])]).toEqual([0.25, 1]);
});

test("Wilcoxon's test matches SciPy, exactly and with ties", () => {
  const { differences, exact, tied } = scipy.wilcoxon;
  expectClose(stats.wilcoxonSignedRank(differences, new Float64Array(differences.length)), exact, TIGHT);
  expectClose(stats.wilcoxonSignedRank(x, y), tied, TIGHT);
  expect(stats.wilcoxonSignedRank(x, x)).toBe(1);
});
