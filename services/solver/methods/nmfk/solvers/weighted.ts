/** `wnmf`: min Σ O ∘ (Y − W·Fᵀ)², one component at a time, on the entries with a weight alone. */
import type { Sparse } from '../../../../core/data/matrix.js';
import { atLeast, columnNorms, scaleColumns } from '../../../numerics/elementwise.js';
import { machineEpsilon, sampleModel } from '../../../numerics/model.js';
import type { Factors } from '../../nmf/problem.js';
import type { Schedule, Solution } from './solution.js';

/** Y and the weights O store the same entries. The start is changed. */
export function solveWeighted(Y: Sparse, O: Sparse, start: Factors, options: Schedule & { lamb: number }): Solution {
  const { iterations, fixedW } = options;
  for (const factor of [start.W, start.F]) atLeast(machineEpsilon(Y), factor, factor);
  const residuals = new Float64Array(Y.values.length);
  if (!fixedW) balance(start);
  for (let iteration = 1; iteration <= iterations; iteration++) {
    const model = sampleModel(Y, start.W, start.F).values;
    for (let at = 0; at < residuals.length; at++) residuals[at] = Y.values[at] - model[at];
    for (let t = 0; t < start.W.cols; t++) refitComponent(O, residuals, start, t, options);
    if (!fixedW) balance(start);
    options.progress(iteration / iterations);
  }
  return { ...start, iterations };
}

/** Gives each component the same length in both factors. */
function balance({ W, F }: Factors): void {
  const right = columnNorms(F);
  const scales = columnNorms(W).map((left, t) => Math.sqrt((right[t] + 1e-16) / (left + 1e-16)));
  scaleColumns(W, scales);
  scaleColumns(
    F,
    scales.map((scale) => 1 / scale),
  );
}

/** Adds component t back to the residuals, fits its w and then its h to them, and takes it out again. */
function refitComponent(
  O: Sparse,
  residuals: Float64Array,
  { W, F }: Factors,
  t: number,
  { lamb, fixedW }: { lamb: number; fixedW?: boolean },
): void {
  const { rows, cols, indptr, indices, values: weights } = O;
  const [k, floor] = [W.cols, machineEpsilon(W)];
  const solve = (fit: number, curvature: number): number => Math.max(fit / (curvature + lamb) || 0, floor);
  const h = new Float64Array(cols);
  for (let j = 0; j < cols; j++) h[j] = F.values[j * k + t];
  const [fits, curvatures] = [new Float64Array(cols), new Float64Array(cols)];
  for (let i = 0; i < rows; i++) {
    let [w, fit, curvature] = [W.values[i * k + t], 0, 0];
    for (let at = indptr[i]; at < indptr[i + 1]; at++) {
      const hj = h[indices[at]];
      residuals[at] += w * hj;
      fit += weights[at] * residuals[at] * hj;
      curvature += weights[at] * hj * hj;
    }
    if (!fixedW) w = W.values[i * k + t] = solve(fit, curvature);
    for (let at = indptr[i]; at < indptr[i + 1]; at++) {
      fits[indices[at]] += weights[at] * residuals[at] * w;
      curvatures[indices[at]] += weights[at] * w * w;
    }
  }
  for (let j = 0; j < cols; j++) F.values[j * k + t] = h[j] = solve(fits[j], curvatures[j]);
  for (let i = 0; i < rows; i++) {
    const w = W.values[i * k + t];
    for (let at = indptr[i]; at < indptr[i + 1]; at++) residuals[at] -= w * h[indices[at]];
  }
}
