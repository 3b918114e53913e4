import { dense, row, toDense, withPrecision } from '../../../core/data/matrix.js';
import type { LabelledArray } from '../../../core/data/value.js';
import type { Context } from '../../contract/context.js';
import type { InputsOf, ParamsOf, Result } from '../../contract/spec.js';
import { reportCell } from './report.js';
import type { MeasureSettings } from './settings.js';
import type { stnmfMeasureSpec } from './spec.js';

export function run(
  { model }: InputsOf<typeof stnmfMeasureSpec>,
  params: ParamsOf<typeof stnmfMeasureSpec>,
  context: Context,
): Result {
  const { modules, weights, sta } = model.artifacts as Record<string, LabelledArray>;
  const [r, x, y] = modules.shape;
  const stacked = withPrecision(toDense(modules.data), 'float64');
  const fit = {
    pictures: Array.from({ length: r }, (_, k) => dense(x, y, row(stacked, k))),
    H: toDense(weights.data),
    sta: toDense(sta.data),
    res: Number(model.metrics.res),
  };
  return reportCell(fit, [...sta.labels, weights.labels[1]], params as MeasureSettings, context);
}
