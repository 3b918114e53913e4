/**
 * `auto`: extrapolated HALS for the squared error, extrapolated multiplicative updates for the other losses. Either
 * keeps the best factors it has seen, and ends by solving for W exactly as `transform` does.
 */
import { copy, type Dense, mapStored } from '../../../../core/data/matrix.js';
import { selectColumns } from '../../../../core/data/rearrange.js';
import type { Step } from '../../../contract/iterate.js';
import { meanOf } from '../../../numerics/banded.js';
import { atLeast, columnNorms, extrapolateRatios, scaleColumns } from '../../../numerics/elementwise.js';
import { type RowRule, sweeps } from '../../../numerics/least-squares.js';
import { solveForW } from '../fixed-components.js';
import { type Factors, inPrecision, lossOf, misfit, type Problem, penalties, type Solver } from '../problem.js';
import { alternation } from './alternation.js';
import { multiplicativeIteration } from './multiplicative.js';

/** Extrapolating from a raw start can kill components. */
const PLAIN_ITERATIONS = 3;
/** `tol` bounds the share of the loss gained in this many iterations. */
const SPAN = 5;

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

/** It iterates on `working`, which is `exact` or a rounded copy of it, and takes its last step on `exact`. */
export function auto(working: Problem, exact: Problem, maxIterations: number): Solver<State> {
  const solver = working.beta === 2 ? extrapolatedHals(working) : extrapolatedMultiplicative(working, maxIterations);
  return { ...solver, finish: (state) => finish(exact, inPrecision(solver.finish(state), exact.data.precision)) };
}

function start({ W, F }: Factors): State {
  const [anchors, best] = [0, 1].map(() => ({ W: copy(W), F: copy(F) }));
  return { W, F, anchors, best, momentum: 0.5, momentumCap: 1, previousLoss: Number.POSITIVE_INFINITY, lows: [] };
}

/** Ang and Gillis (2019): the momentum grows while the loss falls, and is cut back when it rises. */
function extrapolatedHals(problem: Problem): Solver<State> {
  const alternate = alternation(problem);
  const order = sweeps(problem.k, 3);
  const exactFit = problem.tol * lossOf(problem, problem.data.totals.squares / 2);
  const step = (state: State, iteration: number): Step => {
    const { anchors } = state;
    const momentum = iteration > PLAIN_ITERATIONS ? state.momentum : 0;
    const rule = (anchor: Dense): RowRule => ({ method: 'sweeps', order, extrapolate: { momentum, anchor } });
    const reached = { W: state.W, F: anchors.F };
    const value = alternate(state, rule(anchors.W), rule(anchors.F)).misfit + penalties(problem, reached);
    const loss = lossOf(problem, value);
    const outcome = keepBest(state, reached, loss, { looks: SPAN, gain: problem.tol, exactFit });
    if (!(loss <= state.previousLoss)) {
      assign(state, anchors);
      state.momentumCap = state.momentum;
      state.momentum /= 1.5;
    } else if (momentum > 0) {
      state.momentum = Math.min(state.momentumCap, 1.05 * state.momentum);
      state.momentumCap = Math.min(1, 1.01 * state.momentumCap);
    }
    state.previousLoss = loss;
    return outcome;
  };
  return { start, step, finish: ({ best }) => best };
}

/**
 * Momentum on the logarithms of the factors, where multiplicative steps add up. Both factors move together after a
 * whole iteration: moving W before H has answered it oscillates. The loss costs a pass, so it is looked at rarely.
 */
function extrapolatedMultiplicative(problem: Problem, maxIterations: number): Solver<State> {
  // An entry at 0 could never return, and one far below the others would take too long.
  const typicalEntry = Math.sqrt(meanOf(problem.data) / problem.k);
  const floor = Math.fround(Math.min(1e-5 * typicalEntry, (100 * problem.floor) / typicalEntry));
  const advance = multiplicativeIteration(problem, { floor }, { floor });
  const step = (state: State, iteration: number): Step => {
    const { anchors } = state;
    const momentum = iteration > PLAIN_ITERATIONS ? state.momentum : 0;
    if (iteration > 1)
      for (const name of ['W', 'F'] as const) extrapolateRatios(state[name], anchors[name], momentum, 2);
    advance(state);
    if (iteration > 1 && iteration % SPAN > 0 && iteration < maxIterations) return {};
    const loss = lossOf(problem, misfit(problem, state) + penalties(problem, state));
    const outcome = keepBest(state, state, loss, { looks: 2, gain: 2 * problem.tol, exactFit: 0 });
    if (loss <= state.previousLoss) {
      state.momentum = Math.min(0.95, (1 + state.momentum) / 2);
      state.previousLoss = loss;
    } else {
      for (const factors of [state, anchors]) assign(factors, state.best);
      state.momentum /= 2;
    }
    return outcome;
  };
  return {
    start: ({ W, F }) => start({ W: atLeast(floor, W), F: atLeast(floor, F) }),
    step,
    finish: ({ best }) => ({ W: best.W, F: mapStored(best.F, (entry) => (entry > floor ? entry : 0)) }),
  };
}

function assign(to: Factors, from: Factors): void {
  to.W.values.set(from.W.values);
  to.F.values.set(from.F.values);
}

/** Stop when the last `looks` at the loss lowered it by less than the share `gain`, or it is below `exactFit`. */
interface StopRule {
  looks: number;
  gain: number;
  exactFit: number;
}

function keepBest(state: State, reached: Factors, loss: number, { looks, gain, exactFit }: StopRule): Step {
  const previousLow = state.lows.at(-1);
  const isBest = previousLow === undefined || loss <= previousLow;
  if (isBest) assign(state.best, reached);
  const low = isBest ? loss : previousLow;
  state.lows = [...state.lows.slice(-looks), low];
  const hasLevelled = state.lows.length > looks && state.lows[0] - low <= gain * low;
  return { loss: low, stop: gain > 0 && (hasLevelled || low <= exactFit) ? 'tol' : undefined };
}

/** Largest component first and, where no penalty fixes it, the scale shared evenly between the factors. */
function finish(problem: Problem, best: Factors): Factors {
  const [left, right] = [columnNorms(best.W), columnNorms(best.F)];
  if (penalties(problem, best) === 0) {
    const evened = right.map((norm, t) => (norm > 0 ? Math.sqrt(left[t] / norm) : 0));
    scaleColumns(best.F, evened);
  }
  const F = selectColumns(best.F, orderBySize(left, right));
  const { W } = solveForW(problem, F);
  // Solving for W can swap two components of nearly one size.
  const order = orderBySize(columnNorms(W), columnNorms(F));
  return order.every((t, at) => t === at) ? { W, F } : { W: selectColumns(W, order), F: selectColumns(F, order) };
}

function orderBySize(left: Float64Array, right: Float64Array): number[] {
  return Array.from(left.keys()).sort((s, t) => left[t] * right[t] - left[s] * right[s]);
}
