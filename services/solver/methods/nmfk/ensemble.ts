/** The task of a search: one perturbed copy of X, factorized at every rank. */
import { copy, type Dense, type Matrix, mapStored, row } from '../../../core/data/matrix.js';
import type { Task } from '../../contract/context.js';
import type { Random } from '../../numerics/random.js';
import { relativeErrors } from './errors.js';
import type { Problem } from './problem.js';
import { isWeighted, type Settings, scoresH, wantsConsensus } from './settings.js';
import { solveEach } from './solvers/index.js';
import { sampleLabels } from './solvers/multiplicative.js';
import type { Biases } from './solvers/solution.js';
import { randomStart, svdForStarts, svdStarts } from './start.js';

export interface Search {
  problem: Problem;
  ks: number[];
  settings: Settings;
  /** A row for each perturbation, holding the factor of every entry of the problem's X. */
  multipliers?: Dense;
}

/** One fit. It holds only what the settings go on to use, since all fits are kept at once. */
export interface Member {
  W: Dense;
  F: Dense | null;
  biases: Biases | null;
  labels: Int32Array | null;
  error: number | null;
  iterations: number;
}

export const perturbation: Task<Search, number, Member[]> = {
  name: 'perturbation',
  run(search, p, context) {
    const { problem, ks, settings } = search;
    const Y = perturb(search, p, context.random('noise'));
    const svd = settings.init === 'nnsvd' ? svdForStarts(Y, ks, context.random('svd')) : undefined;
    const starts = svd ? svdStarts(svd, ks) : ks.map((k) => randomStart(Y, k, context.random('start', k)));
    const solutions = solveEach({ ...problem, X: Y, svd }, starts, settings, context);
    const errors = settings.calculate_error ? relativeErrors(problem, solutions) : [];
    return solutions.map(({ W, F, biases = null, iterations }, i) => ({
      W,
      F: scoresH(settings) || isWeighted(settings) ? F : null,
      biases,
      labels: wantsConsensus(settings) ? sampleLabels(F) : null,
      error: errors[i] ?? null,
      iterations,
    }));
  },
};

/** Zeros draw nothing, so that sparse and dense storage get the same noise. */
function perturb({ problem: { X, unit }, settings, multipliers }: Search, p: number, random: Random): Matrix {
  if (multipliers) {
    const factors = row(multipliers, p);
    return mapStored(X, (x, i, j) => x * factors[i * X.cols + j]);
  }
  const Y = copy(X);
  const { values } = Y;
  const { epsilon } = settings;
  const isPoisson = settings.perturb_type === 'poisson';
  for (let at = 0; at < values.length; at++) {
    const x = values[at];
    if (x > 0) values[at] = isPoisson ? random.poisson(x * unit) / unit : x * (1 + epsilon * random.jitter());
  }
  return Y;
}
