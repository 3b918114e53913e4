/**
 * `auto`: extrapolated HALS for the squared error, extrapolated multiplicative updates for the other losses. Either
 * keeps the best H it has seen, and ends by solving for W exactly as `transform` does.
 */
import { copy, type Dense } from '../../../../core/data/matrix.js';
import { selectColumns } from '../../../../core/data/rearrange.js';
import type { Step } from '../../../contract/iterate.js';
import { atLeast, columnNorms, extrapolateRatios, scaleColumns, sumOfSquares } from '../../../numerics/elementwise.js';
import { type RowRule, sweeps } from '../../../numerics/least-squares.js';
import { flip, observedMean } from '../../../numerics/observed.js';
import { solveForW } from '../fixed-components.js';
import { type Factors, lossOf, misfit, type Problem, penalties, type Solver } from '../problem.js';
import { alternation } from './alternation.js';
import { multiplicativeStep } from './multiplicative.js';

/** Extrapolating from a raw start can kill components. */
const PLAIN_ITERATIONS = 5;

interface State extends Factors {
  /** The last plain iterates, from which the next move is measured. */
  anchors: Factors;
  momentum: number;
  momentumCap: number;
  previousLoss: number;
  best: Factors;
  /** The lowest loss so far, at each of the last few looks. */
  lows: number[];
}

export function auto(problem: Problem): Solver<State> {
  return {
    start: ({ W, F }) => ({
      W,
      F,
      anchors: { W: copy(W), F: copy(F) },
      momentum: 0.5,
      momentumCap: 1,
      previousLoss: Number.POSITIVE_INFINITY,
      best: { W: copy(W), F: copy(F) },
      lows: [],
    }),
    step: problem.beta === 2 ? extrapolatedHals(problem) : extrapolatedMultiplicative(problem),
    finish: ({ best }) => finish(problem, best),
  };
}

/** Ang and Gillis (2019): the momentum grows while the loss falls, and is cut back when it rises. */
function extrapolatedHals(problem: Problem): Solver<State>['step'] {
  const alternate = alternation(problem);
  const order = sweeps(problem.k, 3);
  const exactFit = problem.tol * lossOf(problem, sumOfSquares(problem.data.X) / 2);
  return (state, iteration) => {
    const { anchors } = state;
    const momentum = iteration > PLAIN_ITERATIONS ? state.momentum : 0;
    const rule = (anchor: Dense): RowRule => ({ method: 'sweeps', order, extrapolate: { momentum, anchor } });
    const reached = { W: state.W, F: anchors.F };
    const loss = lossOf(
      problem,
      alternate(state, rule(anchors.W), rule(anchors.F)).misfit + penalties(problem, reached),
    );
    const step = keepBest(state, reached, loss, { tol: problem.tol, looks: 5, exactFit });
    if (!(loss <= state.previousLoss)) {
      assign(state, anchors);
      state.momentumCap = state.momentum;
      state.momentum /= 1.5;
    } else if (momentum > 0) {
      state.momentum = Math.min(state.momentumCap, 1.05 * state.momentum);
      state.momentumCap = Math.min(1, 1.01 * state.momentumCap);
    }
    state.previousLoss = loss;
    return step;
  };
}

/** Momentum on the logarithms of the factors, where multiplicative steps add up. The loss costs a pass, so it is rare. */
function extrapolatedMultiplicative(problem: Problem): Solver<State>['step'] {
  const { data, k, onW, onH } = problem;
  const LOOK_EVERY = 5;
  // An entry that reached 0 could never return.
  const floor = 1e-9 * Math.sqrt(observedMean(data) / k);
  const updateW = multiplicativeStep(data, problem, { ...onW, floor });
  const updateF = multiplicativeStep(flip(data), problem, { ...onH, floor });
  return (state, iteration) => {
    const { W, F, anchors } = state;
    const momentum = iteration > PLAIN_ITERATIONS ? state.momentum : 0;
    const lim = 2;
    if (iteration === 1) for (const factor of [W, F]) atLeast(floor, factor, factor);
    updateW(W, F);
    extrapolateRatios(W, anchors.W, momentum, lim);
    updateF(F, W);
    const isDue = iteration % LOOK_EVERY === 0 || iteration === 1;
    const loss = isDue ? lossOf(problem, misfit(problem, state) + penalties(problem, state)) : undefined;
    const step = loss === undefined ? {} : keepBest(state, state, loss, { tol: problem.tol, looks: 2, exactFit: 0 });
    extrapolateRatios(F, anchors.F, momentum, lim);
    if (loss === undefined) return step;
    if (loss <= state.previousLoss) {
      state.momentum = Math.min(0.95, 1 - (1 - state.momentum) * 0.6);
      state.previousLoss = loss;
    } else {
      assign(state, state.best);
      assign(anchors, state.best);
      state.momentum /= 2;
    }
    return step;
  };
}

function assign(to: Factors, from: Factors): void {
  to.W.values.set(from.W.values);
  to.F.values.set(from.F.values);
}

/** Stops when the last `looks` gained less than `tol` of the loss, or the loss is below `exactFit`. */
function keepBest(
  state: State,
  reached: Factors,
  loss: number,
  rule: { tol: number; looks: number; exactFit: number },
): Step {
  const previousLow = state.lows.at(-1);
  const isBest = previousLow === undefined || loss <= previousLow;
  if (isBest) assign(state.best, reached);
  const low = isBest ? loss : previousLow;
  state.lows = [...state.lows.slice(-rule.looks), low];
  const hasLevelled = state.lows.length > rule.looks && state.lows[0] - low <= rule.tol * low;
  return { loss: low, stop: rule.tol > 0 && (hasLevelled || low <= rule.exactFit) ? 'tol' : undefined };
}

/** Largest component first and, where no penalty fixes it, the scale shared evenly between the factors. */
function finish(problem: Problem, best: Factors): Factors {
  const [left, right] = [columnNorms(best.W), columnNorms(best.F)];
  if (penalties(problem, best) === 0) {
    scaleColumns(
      best.F,
      right.map((norm, t) => (norm > 0 ? Math.sqrt(left[t] / norm) : 0)),
    );
  }
  const F = selectColumns(best.F, orderBySize(left, right));
  const { W } = solveForW(problem, F);
  // Solving for W can swap two components of nearly one size.
  const order = orderBySize(columnNorms(W), columnNorms(F));
  return { W: selectColumns(W, order), F: selectColumns(F, order) };
}

function orderBySize(left: Float64Array, right: Float64Array): number[] {
  return Array.from(left.keys()).sort((s, t) => left[t] * right[t] - left[s] * right[s]);
}
