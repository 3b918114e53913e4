/** Relative errors of a model, over the entries that count. */
import { forEachStored, type Sparse } from '../../../core/data/matrix.js';
import { multiplyEntries, sumOfSquares } from '../../numerics/elementwise.js';
import { divergence, sampleModel } from '../../numerics/model.js';
import { gram, multiply, multiplyTransposed } from '../../numerics/products.js';
import { lineTotals } from '../../numerics/statistics/lines.js';
import { observed, type Problem } from './problem.js';
import { type Model, predictAt } from './solvers/solution.js';

/** For each column, the sum of squares of the residual and of the data. */
interface Squares {
  residual: Float64Array;
  data: Float64Array;
}

const ratio = (residual: number, data: number): number => (data > 0 ? Math.sqrt(Math.max(residual, 0) / data) : 0);
const total = (values: Float64Array): number => values.reduce((a, b) => a + b, 0);

/** ‖X − model‖ / ‖X‖ of each model. */
export function relativeErrors(problem: Problem, models: readonly Model[]): number[] {
  if (problem.weights) return models.map((model) => errorsOf(weightedSquares(problem, model)).overall);
  const size = sumOfSquares(problem.X);
  return models.map(({ W, F }) => ratio(2 * divergence(observed(problem), W, F, { beta: 2, floor: 0 }), size));
}

export interface Errors {
  overall: number;
  byColumn: Float64Array;
}

/** Measures models against one problem, in float64. Its gaps count as filled by the model. */
export function columnErrors(problem: Problem): (model: Model) => Errors {
  if (problem.weights) return (model) => errorsOf(weightedSquares(problem, model));
  const sizes = lineTotals(problem.X, 'columns', (x) => x * x);
  return (model) => errorsOf(plainSquares(problem, model, sizes));
}

function errorsOf({ residual, data }: Squares): Errors {
  return { overall: ratio(total(residual), total(data)), byColumn: data.map((size, j) => ratio(residual[j], size)) };
}

/** ‖x − W·f‖² = ‖x‖² − 2 f·(Wᵀx) + f·(WᵀW)f, so the model is never formed. */
function plainSquares({ X, missing }: Problem, { W, F }: Model, sizes: Float64Array): Squares {
  const overlap = lineTotals(multiplyEntries(F, multiplyTransposed(X, W)), 'rows');
  const modelled = lineTotals(multiplyEntries(F, multiply(F, gram(W))), 'rows');
  const filled = missing ? lineTotals(sampleModel(missing, W, F), 'columns', (y) => y * y) : new Float64Array(X.cols);
  return {
    residual: sizes.map((size, j) => size - 2 * overlap[j] + modelled[j] - filled[j]),
    data: sizes.map((size, j) => size + filled[j]),
  };
}

function weightedSquares({ X, weights }: Problem, model: Model): Squares {
  const predicted = predictAt(X as Sparse, model).values;
  const [residual, data] = [new Float64Array(X.cols), new Float64Array(X.cols)];
  forEachStored(weights as Sparse, (weight, _, j, at) => {
    residual[j] += weight * (X.values[at] - predicted[at]) ** 2;
    data[j] += weight * X.values[at] ** 2;
  });
  return { residual, data };
}
