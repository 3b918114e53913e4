/** What the solvers for the squared error share. */
import { type Dense, zeros } from '../../../../core/data/matrix.js';
import { addOverBands } from '../../../numerics/banded.js';
import { inner } from '../../../numerics/elementwise.js';
import { type RowRule, updateFactor, updateFactorAndProject, updateRows } from '../../../numerics/least-squares.js';
import { machineEpsilon } from '../../../numerics/model.js';
import { flip } from '../../../numerics/observed.js';
import { gram } from '../../../numerics/products.js';
import { type Factors, misfit, type Problem } from '../problem.js';

/** ½‖X − W·Fᵀ‖² from WᵀW and Xᵀ·W. Only where their rounding would drown it is the data read again. */
export function squaredMisfit(problem: Problem): (factors: Factors, WtW: Dense, XtW: Dense) => number {
  const size = problem.data.totals.squares / 2;
  return (factors, WtW, XtW) => {
    if (problem.data.whole?.gaps) return misfit(problem, factors);
    const estimate = size - inner(factors.F, XtW) + inner(WtW, gram(factors.F)) / 2;
    return estimate > 1e4 * machineEpsilon(WtW) * size ? estimate : misfit(problem, factors);
  };
}

/** Returns the summed violation, and the misfit of W with the F that its rule found before any extrapolation. */
type Iteration = (factors: Factors, forW: RowRule, forH: RowRule) => { violation: number; misfit: number };

/** Makes the iteration "W, then H", under any rules for the rows. It passes over the data once. */
export function alternation(problem: Problem): Iteration {
  const { data, k, onW, onH } = problem;
  const XF = zeros(data.rows, k, data.precision);
  const XtW = zeros(data.cols, k, data.precision);
  const misfitOf = squaredMisfit(problem);
  return ({ W, F }, forW, forH) => {
    const G = gram(F);
    let violation = 0;
    addOverBands(data, XtW, ({ data: band, rowsOf }, projection) => {
      const extrapolate = forW.extrapolate && { ...forW.extrapolate, anchor: rowsOf(forW.extrapolate.anchor) };
      const step = { W: rowsOf(W), F, G, B: rowsOf(XF) };
      violation += updateFactorAndProject(band, step, { ...forW, ...onW, extrapolate }, projection);
    });
    const [WtW, rule] = [gram(W), { ...forH, ...onH }];
    violation += data.whole
      ? updateFactor(flip(data.whole), { W: F, F: W, G: WtW, B: XtW }, rule)
      : updateRows(F, XtW, WtW, rule);
    return { violation, misfit: misfitOf({ W, F: forH.extrapolate?.anchor ?? F }, WtW, XtW) };
  };
}
