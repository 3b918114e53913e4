/** `bpp`, `rank2` and `hals` as SmallK has them. They stop when the projected gradient has shrunk by `tol`. */
import { type Dense, dense, row } from '../../../../core/data/matrix.js';
import { wholeOf } from '../../../numerics/banded.js';
import {
  columnNorms,
  combine,
  combineAtLeast,
  projectedGradientSquares,
  reciprocals,
  scaleColumns,
  sumOfSquares,
} from '../../../numerics/elementwise.js';
import { exactRule, updateFactorAndProject, updateRows } from '../../../numerics/least-squares.js';
import { gram, multiply, multiplyTransposed, transposed } from '../../../numerics/products.js';
import { type Factors, lossOf, type Problem, type Solver } from '../problem.js';
import { squaredMisfit } from './alternation.js';

const MIN_ITERATIONS = 5;

/** Each iteration finds the products of the present factors with X, and leaves those of the new ones. */
interface State extends Factors {
  XF: Dense;
  XtW: Dense;
  firstGradient: number;
}

export function smallK(problem: Problem, name: 'bpp' | 'rank2' | 'hals'): Solver<State> {
  const [{ X }, { tol }] = [wholeOf(problem.data), problem];
  const misfitOf = squaredMisfit(problem);
  return {
    start: ({ W, F }) => ({ W, F, XF: multiply(X, F), XtW: multiplyTransposed(X, W), firstGradient: 0 }),
    step(state, iteration) {
      (name === 'hals' ? halsIteration : exactIteration)(state, problem);
      if (name === 'rank2') normalize(state);
      const { W, F, XF, XtW } = state;
      const WtW = gram(W);
      const gradient = Math.sqrt(gradientSquares(W, gram(F), XF) + gradientSquares(F, WtW, XtW));
      if (iteration === 1) state.firstGradient = gradient;
      const hasShrunk = iteration > MIN_ITERATIONS && gradient <= tol * state.firstGradient;
      const isDone = tol > 0 && (hasShrunk || state.firstGradient === 0);
      return { loss: lossOf(problem, misfitOf(state, WtW, XtW)), stop: isDone ? 'tol' : undefined };
    },
    finish: normalize,
  };
}

function gradientSquares(W: Dense, G: Dense, B: Dense): number {
  const WG = multiply(W, G);
  return projectedGradientSquares(W, combine(1, WG, -1, B, WG));
}

/** Gives the columns of W unit length, and H the inverse scale. */
function normalize(state: State): State {
  const shrink = reciprocals(columnNorms(state.W));
  for (const A of [state.W, state.XtW]) scaleColumns(A, shrink);
  for (const A of [state.F, state.XF]) scaleColumns(A, reciprocals(shrink));
  return state;
}

function exactIteration({ W, F, XF, XtW }: State, { data, k }: Problem): void {
  updateRows(F, XtW, gram(W), exactRule(k));
  updateFactorAndProject(wholeOf(data), { W, F, G: gram(F), B: XF }, exactRule(k), XtW);
}

function halsIteration({ W, F, XF, XtW }: State, { data }: Problem): void {
  sweepToUnitColumns(W, XF, gram(F));
  updateRows(F, multiplyTransposed(wholeOf(data).X, W, XtW), gram(W), { method: 'sweeps' });
  multiply(wholeOf(data).X, F, XF);
}

/** A sweep that rescales each column at once, without making up for it in G or B. SmallK's numbers depend on that. */
function sweepToUnitColumns(W: Dense, B: Dense, G: Dense): void {
  const [columns, targets] = [transposed(W), transposed(B)];
  const asRow = (A: Dense, t: number): Dense => dense(1, A.cols, row(A, t));
  for (let t = 0; t < G.rows; t++) {
    const w = asRow(columns, t);
    const curvature = G.values[t * G.rows + t];
    const residual = combine(1, asRow(targets, t), -1, multiply(asRow(G, t), columns));
    if (curvature > 0) combineAtLeast(0, 1, w, 1 / curvature, residual, w);
    if (curvature <= 0 || sumOfSquares(w) === 0) w.values.fill(2 ** -52);
    combine(1 / Math.sqrt(sumOfSquares(w)), w, 0, w, w);
  }
  transposed(columns, W);
}
