import { toDense, withPrecision } from '../../../core/data/matrix.js';
import { labelledVector } from '../../../core/data/value.js';
import type { Context } from '../../contract/context.js';
import type { InputsOf, ParamsOf, Result } from '../../contract/spec.js';
import { sumOfSquares } from '../../numerics/elementwise.js';
import { argsort } from '../../numerics/statistics/order.js';
import { isDrawn, leverageOf, warnOfSvd } from './leverage.js';
import { describeSelection, selectionFigure } from './selection.js';
import type { curSpec } from './spec.js';

export function run(
  { X, uniforms }: InputsOf<typeof curSpec>,
  params: ParamsOf<typeof curSpec>,
  context: Context,
): Result {
  const c = Number(params.c);
  const data = withPrecision(X.data, 'float64');
  const { scores, S, converged } = leverageOf(data, [params.max_k], params, context);
  warnOfSvd(S.length, converged, params.max_k, context);
  const leverage = scores.values;
  const draws = uniforms ? toDense(uniforms.data) : context.random('draw').uniformMatrix(1, data.cols);
  const chosen = argsort(leverage).filter((j) => isDrawn(leverage[j], c, draws.values[j]));
  if (chosen.length === 0) context.warn('empty_selection', `No column was drawn at c = ${c}. Raise c.`);

  const { artifacts, metrics } = describeSelection(X, chosen);
  const beyondRank = S.reduce((rest, sigma) => rest - sigma ** 2, sumOfSquares(data));
  const guides = leverage.some((score: number) => c * score >= 1) ? [{ y: 1 / c, label: 'always chosen' }] : [];
  return {
    artifacts: { ...artifacts, leverage_scores: labelledVector(leverage, X.labels[1]) },
    metrics: { ...metrics, svd_err: Math.sqrt(Math.max(beyondRank, 0)) },
    figures: { leverage: selectionFigure(leverage, chosen, { title: 'Leverage scores', yTitle: 'Leverage', guides }) },
  };
}
