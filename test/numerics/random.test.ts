import { expect, test } from 'vitest';
import { Random, randomStream } from '../../services/solver/numerics/random.js';

test('a stream depends on its seed and name alone, and goes on from a copy of its state', () => {
  const draw = (...name) => randomStream(...name).uniform();
  expect(draw(1, 'a', 2)).toBe(draw(1, 'a', 2));
  expect(new Set([draw(1, 'a', 2), draw(2, 'a', 2), draw(1, 'a', 3), draw(1, 'a2')]).size).toBe(4);
  const random = randomStream(1);
  random.normal();
  expect(new Random(random.state.slice()).normal()).toBe(random.normal());
});

test.each([
  ['uniform', [], 0.5, 1 / 12],
  ['normal', [], 0, 1],
  ['gamma', [0.4], 0.4, 0.4],
  ['gamma', [7], 7, 7],
  ['poisson', [0.3], 0.3, 0.3],
  ['poisson', [5000], 5000, 5000],
  ['binomial', [1000, 0.2], 200, 160],
])('%s%j has its mean and variance', (name, args, mean, variance) => {
  const random = randomStream(1);
  const draws = Array.from({ length: 40_000 }, () => random[name](...args));
  const average = (term) => draws.reduce((total, x) => total + term(x), 0) / draws.length;
  expect(Math.abs(average((x) => x) - mean)).toBeLessThan(4 * Math.sqrt(variance / draws.length));
  expect(average((x) => (x - mean) ** 2) / variance).toBeCloseTo(1, 1);
});

test('a permutation holds every number once', () => {
  expect([...randomStream(1).permutation(50)].sort((a, b) => a - b)).toEqual([...Array(50).keys()]);
});
