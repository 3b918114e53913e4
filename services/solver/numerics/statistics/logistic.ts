/** Logistic regression by iteratively reweighted least squares, made for very many small fits. */
import type { Dense } from '../../../core/data/matrix.js';
import { twoSidedNormalP } from './distributions.js';

export interface LogisticFit {
  coefficients: Float64Array;
  /** The two-sided Wald p-value of the last coefficient; 1 if the other columns determine its column. */
  p: number;
}

const MOST_STEPS = 25;
const TOLERANCE = 1e-8;

/** A column counts as determined by those before it if this is all that they leave of its weighted square. */
const LEAST_PIVOT = 1e-11;

/** R starts at μ = ¼ and ¾. Its first step is then this multiple of the first step from coefficients of 0. */
const FIRST_STEP = (Math.log(3) + 4 / 3) / 2;

/**
 * `design` is samples by predictors, its intercept included, and `y` holds 0 and 1. It takes the steps of R's `glm`,
 * whose standard errors come from the weights before the last step: another start moves p-values in the third digit.
 */
export function fitLogistic(design: Dense, y: Float64Array): LogisticFit {
  const size = design.cols;
  const [coefficients, step] = [new Float64Array(size), new Float64Array(size)];
  const information = new Float64Array(size * size);
  let deviance = evaluate(design, y, coefficients, information, step);
  let precision = 0;
  for (let steps = 0; steps < MOST_STEPS; steps++) {
    solveInPlace(information, step);
    // The last pivot is one over the variance of the last coefficient.
    precision = information[size * size - 1];
    for (let a = 0; a < size; a++) coefficients[a] += (steps === 0 ? FIRST_STEP : 1) * step[a];
    const previous = deviance;
    deviance = evaluate(design, y, coefficients, information, step);
    if (Math.abs(deviance - previous) < TOLERANCE * (deviance + 0.1)) break;
  }
  return { coefficients, p: twoSidedNormalP(coefficients[size - 1] * Math.sqrt(precision)) };
}

/** Returns the deviance, and fills the upper triangle of XᵀWX and the gradient Xᵀ(y − μ). */
function evaluate(
  design: Dense,
  y: Float64Array,
  beta: Float64Array,
  information: Float64Array,
  gradient: Float64Array,
): number {
  const { rows, cols, values: x } = design;
  information.fill(0);
  gradient.fill(0);
  let deviance = 0;
  for (let i = 0, first = 0; i < rows; i++, first += cols) {
    let eta = 0;
    for (let a = 0; a < cols; a++) eta += x[first + a] * beta[a];
    const odds = Math.exp(-Math.abs(eta));
    const mu = (eta > 0 ? 1 : odds) / (1 + odds);
    const weight = odds / ((1 + odds) * (1 + odds));
    deviance += 2 * (Math.log1p(odds) + Math.max(eta, 0) - y[i] * eta);
    for (let a = 0; a < cols; a++) {
      gradient[a] += (y[i] - mu) * x[first + a];
      const weighted = weight * x[first + a];
      for (let b = a; b < cols; b++) information[a * cols + b] += weighted * x[first + b];
    }
  }
  return deviance;
}

/** Symmetric elimination on the upper triangle of A: b becomes A⁻¹b and the diagonal the pivots, 0 for determined columns. */
function solveInPlace(A: Float64Array, b: Float64Array): void {
  const n = b.length;
  for (let i = 0; i < n; i++) {
    const square = A[i * n + i];
    for (let above = 0; above < i; above++) {
      if (A[above * n + above] === 0) continue;
      const factor = A[above * n + i] / A[above * n + above];
      for (let j = i; j < n; j++) A[i * n + j] -= factor * A[above * n + j];
      b[i] -= factor * b[above];
    }
    if (!(A[i * n + i] > LEAST_PIVOT * square)) A[i * n + i] = 0;
  }
  for (let i = n - 1; i >= 0; i--) {
    for (let j = i + 1; j < n; j++) b[i] -= A[i * n + j] * b[j];
    b[i] = A[i * n + i] > 0 ? b[i] / A[i * n + i] : 0;
  }
}
