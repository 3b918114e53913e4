/** Limited-memory BFGS with a strong Wolfe line search. Each point is evaluated once. */
import { copy, type Dense } from '../../../core/data/matrix.js';
import { combine, inner, multiplyEntries } from '../elementwise.js';
import { strongWolfe, type Trial } from './line-search.js';

const MOST_PAIRS = 5;

/** The arrays of the size of x that a state grows to, x and its gradient included. */
export const LBFGS_ARRAYS = 2 * MOST_PAIRS + 5;

/** Without a preconditioner the steps are PyTorch's, and so are these absolute thresholds. */
const PLAIN = { gradient: 1e-7, slope: 1e-9, move: 1e-9, curvature: 1e-10 };

/** Returns the loss at `x` and writes its gradient. */
export type Objective = (x: Dense, gradient: Dense) => number;

/** A step s, the change y of the gradient over it, and s·y. */
interface Pair {
  s: Dense;
  y: Dense;
  curvature: number;
}

export interface LbfgsState {
  x: Dense;
  loss: number;
  gradient: Dense;
  steps: number;
  /** Oldest first. */
  pairs: Pair[];
  /** Arrays to use again; their contents mean nothing. */
  spare: Dense[];
}

export interface LbfgsOptions {
  /** The length first tried along each direction. */
  rate: number;
  /** A positive estimate of the inverse Hessian's diagonal at x. With it, no absolute threshold ends the descent. */
  preconditioner?: Dense;
}

/** The state takes `x` over and overwrites it: read `state.x` from then on. */
export function startLbfgs(x: Dense, objective: Objective): LbfgsState {
  const gradient = copy(x);
  return { x, loss: objective(x, gradient), gradient, steps: 0, pairs: [], spare: [] };
}

/** Takes one step, and says whether x moved. If it calls `objective` at all, its last call is at the new `state.x`. */
export function lbfgsStep(state: LbfgsState, objective: Objective, { rate, preconditioner }: LbfgsOptions): boolean {
  const isPlain = !preconditioner;
  if (isPlain && state.gradient.values.every((g) => Math.abs(g) <= PLAIN.gradient)) return false;
  const [direction, x, gradient] = [0, 1, 2].map(() => state.spare.pop() ?? copy(state.x));
  findDirection(state, preconditioner, direction);
  const origin = { t: 0, loss: state.loss, slope: inner(state.gradient, direction) };
  let latest = origin;
  const tryAt = (t: number): Trial => {
    const loss = objective(combine(1, state.x, t, direction, x), gradient);
    latest = { t, loss: Number.isFinite(loss) ? loss : Number.POSITIVE_INFINITY, slope: inner(gradient, direction) };
    return latest;
  };
  const isNegligible = (width: number): boolean =>
    isPlain ? direction.values.every((d) => width * Math.abs(d) < PLAIN.move) : width < 1e-9;
  const firstLength = isPlain && state.steps === 0 ? rate * Math.min(1, 1 / absoluteSum(state.gradient)) : rate;
  const descends = origin.slope < (isPlain ? -PLAIN.slope : 0);
  const accepted = descends ? strongWolfe({ origin, tryAt, isNegligible }, firstLength) : origin;
  if (accepted !== latest) tryAt(accepted.t);
  if (accepted === origin) {
    state.spare.push(direction, x, gradient);
    return false;
  }
  const s = combine(accepted.t, direction, 0, direction, direction);
  const y = combine(1, gradient, -1, state.gradient, state.gradient);
  remember(state, { s, y, curvature: accepted.t * (accepted.slope - origin.slope) }, isPlain ? PLAIN.curvature : 0);
  state.spare.push(state.x);
  Object.assign(state, { x, gradient, loss: accepted.loss, steps: state.steps + 1 });
  return true;
}

/** The two-loop recursion: q = −(estimated inverse Hessian)·gradient. */
function findDirection({ gradient, pairs }: LbfgsState, preconditioner: Dense | undefined, q: Dense): void {
  const last = pairs.at(-1);
  const scale = last
    ? last.curvature / inner(last.y, preconditioner ? multiplyEntries(preconditioner, last.y, q) : last.y)
    : preconditioner
      ? 0.1
      : 1;
  // The first loop is linear in q, so the scale goes in with the sign and saves a pass.
  combine(-scale, gradient, 0, gradient, q);
  const shares = pairs.toReversed().map(({ s, y, curvature }) => {
    const share = inner(s, q) / curvature;
    combine(1, q, -share, y, q);
    return share / scale;
  });
  if (preconditioner) multiplyEntries(preconditioner, q, q);
  for (const [i, { s, y, curvature }] of pairs.entries()) {
    combine(1, q, shares[pairs.length - 1 - i] - inner(y, q) / curvature, s, q);
  }
}

function remember({ pairs, spare }: LbfgsState, pair: Pair, leastCurvature: number): void {
  const isKept = pair.curvature > leastCurvature;
  if (isKept) pairs.push(pair);
  const dropped = isKept ? pairs.splice(0, Math.max(pairs.length - MOST_PAIRS, 0)) : [pair];
  for (const { s, y } of dropped) spare.push(s, y);
}

function absoluteSum({ values }: Dense): number {
  let total = 0;
  for (let at = 0; at < values.length; at++) total += Math.abs(values[at]);
  return total;
}
