/** SUMO compares samples on features of one scale. */
import { invalidInput } from '../../../../core/errors.js';
import type { Context } from '../../../contract/context.js';
import { extent, lineMoments, mapByLine } from '../../../numerics/statistics/index.js';
import type { Layer } from '../layers.js';
import type { Measure } from './similarity.js';

/** The layer with standardized features, or an error if it should have had them. */
export function onOneScale(
  layer: Layer,
  { method, vars }: Measure,
  { standardize, atol }: { standardize: boolean; atol: number },
  context: Context,
): Layer {
  const { X, field } = layer;
  if (vars !== null && (vars !== 'continuous' || !standardize)) return layer;
  if (X.values.every((x) => !x || x === 1) && X.values.includes(0) && X.values.includes(1)) {
    if (method !== 'cosine') context.warn('binary_layer', `${field} is binary; method "cosine" suits it best.`);
    return layer;
  }
  const { means, variances } = lineMoments(X, 'columns');
  const deviations = variances.map(Math.sqrt);
  if (standardize) return { ...layer, X: mapByLine(X, 'columns', (x, f) => (x - means[f]) / (deviations[f] || 1)) };
  if (means.every((mean, f) => Math.abs(mean) <= atol && Math.abs(deviations[f] - 1) <= atol + 1e-5)) return layer;
  const range = (values: Float64Array): string =>
    extent(values)
      .map((x) => Number(x.toPrecision(3)))
      .join(' to ');
  throw invalidInput(
    `The features (rows) of ${field} are not standardized: their means range from ${range(means)} and their standard ` +
      `deviations from ${range(deviations)}. Set params.standardize to true, or raise params.atol (now ${atol}).`,
  );
}
