/** What the solvers for the squared error share. */
import { type Dense, precisionOf, zeros } from '../../../../core/data/matrix.js';
import { inner, sumOfSquares } from '../../../numerics/elementwise.js';
import { type RowRule, updateFactor, updateFactorAndProject } from '../../../numerics/least-squares.js';
import { machineEpsilon } from '../../../numerics/model.js';
import { flip } from '../../../numerics/observed.js';
import { gram } from '../../../numerics/products.js';
import { type Factors, misfit, type Problem } from '../problem.js';

/** ½‖X − W·Fᵀ‖² from WᵀW and Xᵀ·W. Only where their rounding would drown it is the data read again. */
export function squaredMisfit(problem: Problem): (factors: Factors, WtW: Dense, XtW: Dense) => number {
  const size = sumOfSquares(problem.data.X) / 2;
  return (factors, WtW, XtW) => {
    if (problem.data.gaps) return misfit(problem, factors);
    const estimate = size - inner(factors.F, XtW) + inner(WtW, gram(factors.F)) / 2;
    return estimate > 1e4 * machineEpsilon(WtW) * size ? estimate : misfit(problem, factors);
  };
}

/** Returns the summed violation, and the misfit of W with the F that its rule found before any extrapolation. */
type Iteration = (factors: Factors, forW: RowRule, forH: RowRule) => { violation: number; misfit: number };

/** Makes the iteration "W, then H", under any rules for the rows. */
export function alternation(problem: Problem): Iteration {
  const { data, k, onW, onH } = problem;
  const XF = zeros(data.X.rows, k, precisionOf(data.X));
  const XtW = zeros(data.X.cols, k, precisionOf(data.X));
  const misfitOf = squaredMisfit(problem);
  return ({ W, F }, forW, forH) => {
    let violation = updateFactorAndProject(data, { W, F, G: gram(F), B: XF }, { ...forW, ...onW }, XtW);
    const WtW = gram(W);
    violation += updateFactor(flip(data), { W: F, F: W, G: WtW, B: XtW }, { ...forH, ...onH });
    return { violation, misfit: misfitOf({ W, F: forH.extrapolate?.anchor ?? F }, WtW, XtW) };
  };
}
