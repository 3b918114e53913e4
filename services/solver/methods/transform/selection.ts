/** A transform whose model is a choice of columns. It only copies, so X may hold any values. */

import { toDense } from '../../../core/data/matrix.js';
import { selectColumns } from '../../../core/data/rearrange.js';
import type { NumbersSummary, Summary } from '../../../core/data/summary.js';
import { type LabelledArray, labelled } from '../../../core/data/value.js';
import { invalidInput, invalidParameter } from '../../../core/errors.js';
import { listSome } from '../../../core/wording.js';
import type { Model } from '../../contract/inputs.js';
import type { Result } from '../../contract/spec.js';
import { checkFeatureCount, matchFeatures } from './features.js';

/** The last axis of `leverage_scores` holds all the features of the model. */
const ARTIFACTS = ['column_indices', 'leverage_scores'];

export const SELECTION_MODELS = { cur: ARTIFACTS, 'uoi-cur': ARTIFACTS };

export function isSelection(model: Model<unknown> | undefined): boolean {
  return model !== undefined && Object.hasOwn(SELECTION_MODELS, model.method);
}

export function checkSelection(X: NumbersSummary, model: Model<Summary>, inputs: object, params: object): void {
  const given = (fields: object): string | undefined => Object.entries(fields).find(([, value]) => value != null)?.[0];
  const reason = `does not apply to a model of ${model.method}, which only selects columns. Leave it out.`;
  if (given(inputs)) throw invalidInput(`inputs.${given(inputs)} ${reason}`);
  if (given(params)) throw invalidParameter(`params.${given(params)} ${reason}`);
  const { shape, labelled } = model.artifacts.leverage_scores as NumbersSummary;
  checkFeatureCount(X, { shape: [1, ...shape.slice(-1)], labelled: [false, ...labelled.slice(-1)] });
}

export function applySelection(X: LabelledArray, model: Model): Result {
  const { column_indices, leverage_scores } = model.artifacts as Record<string, LabelledArray>;
  // Only the chosen features matter, so the others may come and go without a warning.
  const { inData, inModel } = matchFeatures(X, leverage_scores.labels.at(-1) ?? null, { warn() {} });
  const inX = new Map(inModel.map((j, at) => [j, inData[at]]));
  const columns = Array.from(toDense(column_indices.data).values, (j) => inX.get(j) ?? -1);
  const [names] = column_indices.labels;
  const absent = names?.filter((_, at) => columns[at] < 0) ?? [];
  if (absent.length > 0) {
    throw invalidInput(
      `inputs.X lacks ${absent.length} of the columns that the model chose: ${listSome(absent)}. Add them.`,
    );
  }
  const own = X.labels[1];
  const W = labelled(selectColumns(X.data, columns), X.labels[0], own ? columns.map((j) => own[j]) : names);
  return { artifacts: { W }, metrics: { matched_features: inData.length }, figures: {} };
}
