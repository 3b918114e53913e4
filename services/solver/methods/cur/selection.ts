/** What both variants report of the columns that they chose. */
import type { Figure } from '../../../core/data/figure.js';
import { copy, type Matrix, toDense, withPrecision } from '../../../core/data/matrix.js';
import { selectColumns } from '../../../core/data/rearrange.js';
import { type LabelledArray, labelled, labelledVector, labelsOrPositions } from '../../../core/data/value.js';
import type { Result } from '../../contract/spec.js';
import { FAINT, HIGHLIGHT, scatterPlot } from '../../figures/index.js';
import type { ScatterOptions } from '../../figures/scatter.js';
import { columnNorms, reciprocals, scaleColumns, sumOfSquares } from '../../numerics/elementwise.js';
import { gram, multiply, multiplyTransposed } from '../../numerics/products.js';
import { positions } from '../../numerics/statistics/order.js';
import { whitening } from '../../numerics/svd.js';
import { MOST_COLUMNS_TO_JUDGE } from './settings.js';

export function describeSelection(X: LabelledArray, chosen: Uint32Array): Omit<Result, 'figures'> {
  const features = labelsOrPositions(X, 1);
  const names = Array.from(chosen, (j) => features[j]);
  const C = selectColumns(X.data, chosen);
  return {
    artifacts: { column_indices: labelledVector(chosen, names), components: labelled(C, X.labels[0], names) },
    metrics: {
      n_columns: chosen.length,
      reconstruction_err: chosen.length > MOST_COLUMNS_TO_JUDGE ? null : errorBeyondSpan(X.data, C),
    },
  };
}

/** ‖X − C C⁺ X‖ = √(‖X‖² − ‖XᵀQ‖²), where Q is an orthonormal basis of the columns of C, which may be dependent. */
function errorBeyondSpan(data: Matrix, C: Matrix): number {
  const X = withPrecision(data, 'float64');
  if (C.cols === 0) return Math.sqrt(sumOfSquares(X));
  const unit = copy(toDense(withPrecision(C, 'float64')));
  scaleColumns(unit, reciprocals(columnNorms(unit)));
  const captured = sumOfSquares(multiply(multiplyTransposed(X, unit), whitening(gram(unit))));
  return Math.sqrt(Math.max(sumOfSquares(X) - captured, 0));
}

/** One number a column, with the chosen columns marked. */
export function selectionFigure(y: ArrayLike<number>, chosen: Uint32Array, options: ScatterOptions): Figure {
  const group = new Array<string>(y.length).fill('left out');
  for (const j of chosen) group[j] = 'chosen';
  const look = { xTitle: 'Column', width: 560, height: 280, groupColours: { 'left out': FAINT, chosen: HIGHLIGHT } };
  return scatterPlot({ x: positions(y.length), y, group }, { ...look, ...options });
}
