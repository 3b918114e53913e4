/** The factors of a rank: W is the centroid of the matched fits, and H is fitted to the unperturbed X. */
import { type Dense, withPrecision, zeros } from '../../../core/data/matrix.js';
import { columnNorms, reciprocals, scaleColumns } from '../../numerics/elementwise.js';
import { exactRule, updateFactor } from '../../numerics/least-squares.js';
import { dataTimes, flip } from '../../numerics/observed.js';
import { gram } from '../../numerics/products.js';
import { mean } from '../../numerics/statistics/index.js';
import type { Member } from './ensemble.js';
import { observed, type Problem } from './problem.js';
import type { Settings } from './settings.js';
import { solveOnWeights } from './solvers/index.js';
import type { Biases, Model } from './solvers/solution.js';
import { type Matching, meanOfMatches } from './stability.js';
import { withUnitSums } from './start.js';

export function inFloat64(problem: Problem): Problem {
  const { X, missing, weights } = problem;
  return {
    ...problem,
    X: withPrecision(X, 'float64'),
    missing: missing && withPrecision(missing, 'float64'),
    weights: weights && withPrecision(weights, 'float64'),
  };
}

/** The exact non-negative least-squares F, over the observed entries. */
export function leastSquaresFor(problem: Problem, W: Dense): Dense {
  const data = flip(observed(problem));
  const F = zeros(problem.X.cols, W.cols);
  updateFactor(data, { W: F, F: W, G: gram(W), B: dataTimes(data, W) }, exactRule(W.cols));
  return F;
}

/** `problem` is in float64, and so is the model. */
export function consensusModel(
  problem: Problem,
  members: readonly Member[],
  matching: Matching,
  settings: Settings,
  progress: (fraction: number) => void,
): Model {
  const lefts = members.map((member) => member.W);
  const lengths = lefts.map(columnNorms);
  const W = meanOfMatches(lefts, matching, lengths.map(reciprocals));
  if (!problem.weights) return withUnitSums({ W, F: leastSquaresFor(problem, W) });
  // The ridges of the weighted solvers depend on how the scale is shared, so it is shared as the fits shared it.
  const usual = lengths[0].map((_, c) => mean(matching.map((columns, p) => lengths[p][columns[c]])));
  const rights = members.map((member) => member.F as Dense);
  const F = scaleColumns(meanOfMatches(rights, matching, lengths), reciprocals(usual));
  const start = { W: scaleColumns(W, usual), F, biases: meanBiases(members) };
  return withUnitSums(
    solveOnWeights(problem, start, settings, { iterations: settings.n_iters, fixedW: true, progress }),
  );
}

function meanBiases(members: readonly Member[]): Biases | undefined {
  const all = members.flatMap(({ biases }) => biases ?? []);
  if (all.length === 0) return undefined;
  const average = (side: 'rows' | 'columns'): Float64Array =>
    all[0][side].map((_, i) => mean(all.map((biases) => biases[side][i])));
  return { mean: mean(all.map((biases) => biases.mean)), rows: average('rows'), columns: average('columns') };
}
