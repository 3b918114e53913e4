/** NMF-EM proper: the profiles of the mixture are held to the form Θ·Λ. */
import { copy, type Dense, dense, type Sparse, tabulate } from '../../../core/data/matrix.js';
import type { Context } from '../../contract/context.js';
import { iterate } from '../../contract/iterate.js';
import { columnSums, inner, logarithms, multiplicativeUpdate, onSimplex } from '../../numerics/elementwise.js';
import { modelProduct } from '../../numerics/model.js';
import { multiply, transposed } from '../../numerics/products.js';
import { expectationOn, type Mixture, type PlainFit, posterior } from './mixture.js';

/** A count over a model value of 0 only ever multiplies a factor's 0, so any finite quotient will do. */
const QUOTIENT = { exponent: -1, floor: 1e-200 };

export interface Words {
  /** Categories by words. */
  theta: Dense;
  /** Words by clusters. */
  lambda: Dense;
}

export interface WordSettings {
  h: number;
  eps_m: number;
  eps_llh: number;
  m_step: 'single' | 'full';
  max_iter: number;
}

export interface Fit extends Words {
  p: Float64Array;
  llh: number;
  history: number[];
  /** The mixture whose posterior is reported: the one before the last update. */
  beforeLast: Mixture;
  plain: PlainFit;
  firstSweeps: number;
  iterations: number;
  converged: boolean;
}

export function fitWords(
  X: Sparse,
  plain: PlainFit,
  settings: WordSettings,
  given: Partial<Words>,
  context: Context,
  series: string,
): Fit {
  const { h, eps_llh, m_step, max_iter } = settings;
  const k = plain.p.length;
  if (h === k) return asWords(X, plain);
  const expect = expectationOn(X);
  const { state, iterations, reason } = iterate(context, {
    name: series,
    maxIterations: max_iter,
    start() {
      const random = context.random('words');
      const { theta = random.uniformMatrix(X.cols, h), lambda = random.uniformMatrix(h, k) } = given;
      const words = { theta: copy(theta), lambda: copy(lambda) };
      const firstSweeps = sweepUntilSteady(words, expect(plain).counts, settings);
      const mixture = { B: multiply(onSimplex(words.theta), words.lambda), p: plain.p };
      const expected = expect(mixture);
      context.loss(series, 0, -expected.llh);
      return { words, firstSweeps, mixture, beforeLast: mixture, expected, history: [expected.llh] };
    },
    step(state) {
      const { words, expected } = state;
      if (m_step === 'single') sweep(words, expected.counts);
      else sweepUntilSteady(words, expected.counts, settings);
      state.beforeLast = state.mixture;
      state.mixture = { B: multiply(onSimplex(words.theta), words.lambda), p: expected.shares };
      state.expected = expect(state.mixture);
      const { llh } = state.expected;
      state.history.push(llh);
      return { loss: -llh, stop: isSteady(llh, expected.llh, eps_llh) ? 'tol' : undefined };
    },
  });
  const { words, mixture, expected, ...rest } = state;
  return { ...words, ...rest, p: mixture.p, llh: expected.llh, plain, iterations, converged: reason === 'tol' };
}

/** With as many words as clusters, each profile is a word. */
function asWords(X: Sparse, plain: PlainFit): Fit {
  const { B, p, converged } = plain;
  const { llh } = posterior(X, plain);
  const lambda = tabulate(p.length, p.length, (i, j) => Number(i === j));
  const work = { history: [llh], firstSweeps: 0, iterations: 0, converged };
  return { theta: B, lambda, p, llh, beforeLast: plain, plain, ...work };
}

const isSteady = (now: number, before: number, tolerance: number): boolean =>
  Math.abs(now - before) <= tolerance * Math.abs(now);

/** Returns the number of sweeps. */
function sweepUntilSteady(words: Words, C: Dense, { eps_m, max_iter }: WordSettings): number {
  let before = expectedLogLikelihood(words, C);
  for (let sweeps = 1; ; sweeps++) {
    sweep(words, C);
    const now = expectedLogLikelihood(words, C);
    if (sweeps === max_iter || isSteady(now, before, eps_m)) return sweeps;
    before = now;
  }
}

/** One Kullback-Leibler step on Λ and one on Θ towards the expected counts C. Θ grows to the size of the counts. */
function sweep(words: Words, C: Dense): void {
  const { theta } = words;
  const totals = (A: Dense): Dense => dense(1, A.cols, columnSums(A));
  const mixes = transposed(words.lambda);
  multiplicativeUpdate(mixes, modelProduct({ X: C, flipped: true }, mixes, theta, QUOTIENT), totals(theta));
  transposed(onSimplex(transposed(mixes, words.lambda)), mixes);
  multiplicativeUpdate(theta, modelProduct({ X: C, flipped: false }, theta, mixes, QUOTIENT), totals(mixes));
}

function expectedLogLikelihood({ theta, lambda }: Words, C: Dense): number {
  const B = multiply(theta, lambda);
  for (let at = 0; at < B.values.length; at++) B.values[at] ||= 1e-12;
  return inner(C, logarithms(B, B));
}
