import { toDense, withPrecision } from '../../../core/data/matrix.js';
import { type LabelledArray, labelled } from '../../../core/data/value.js';
import type { Context } from '../../contract/context.js';
import type { InputsOf, Result } from '../../contract/spec.js';
import { multiply } from '../../numerics/products.js';
import { keepColumns } from './features.js';
import { componentsOf } from './models.js';
import type { inverseTransformSpec } from './spec.js';

export function run(inputs: InputsOf<typeof inverseTransformSpec>, _params: object, context: Context): Result {
  const H = componentsOf<LabelledArray>(inputs);
  const W = inComponentOrder(inputs.W, H);
  const X = multiply(withPrecision(W.data, context.precision), withPrecision(toDense(H.data), context.precision));
  context.progress(1);
  return { artifacts: { X: labelled(X, W.labels[0], H.labels[1]) }, metrics: {}, figures: {} };
}

/** Columns that carry the components' names go by those, any others by position. */
function inComponentOrder(W: LabelledArray, H: LabelledArray): LabelledArray {
  const positions = H.labels[0]?.map((component) => W.labels[1]?.indexOf(component) ?? -1);
  return positions?.every((position) => position >= 0) ? keepColumns(W, positions) : W;
}
