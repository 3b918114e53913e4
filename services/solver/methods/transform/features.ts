/** Matches the features of new data to those of a model. */
import { selectColumns } from '../../../core/data/rearrange.js';
import type { NumbersSummary } from '../../../core/data/summary.js';
import {
  type LabelledArray,
  type Labels,
  labelled,
  selectLabels,
  type Table,
  table,
} from '../../../core/data/value.js';
import { invalidInput } from '../../../core/errors.js';
import { listSome } from '../../../core/wording.js';
import type { Context } from '../../contract/context.js';

const TRANSPOSE_HINT = ' X looks transposed: samples must be rows. Give it as {"ref": …, "transpose": true}.';

/** Without labels on both sides, features are matched by position and so must be as many. */
export function checkFeatureCount(X: NumbersSummary, H: Pick<NumbersSummary, 'shape' | 'labelled'>): void {
  const features = H.shape[1];
  if ((X.labelled[1] && H.labelled[1]) || X.shape[1] === features) return;
  const wayOut = X.shape[0] === features ? TRANSPOSE_HINT : ' Give the same features, or label the columns of both.';
  throw invalidInput(`inputs.X has ${X.shape[1]} columns, but the model has ${features} features.${wayOut}`);
}

export interface FeatureMatch {
  /** The shared features' positions in X and in the model, in the model's order. */
  inData: number[];
  inModel: number[];
  unmatched: Table | null;
}

export function matchFeatures(X: LabelledArray, features: Labels, context: Pick<Context, 'warn'>): FeatureMatch {
  const [samples, own] = X.labels;
  if (!own || !features || (own.length === features.length && own.every((label, j) => label === features[j]))) {
    if (features && !own && sharedCount(samples, features) > features.length / 2) {
      throw invalidInput(`The row labels of inputs.X are the model's features.${TRANSPOSE_HINT}`);
    }
    const all = Array.from({ length: X.shape[1] }, (_, j) => j);
    return { inData: all, inModel: all, unmatched: null };
  }
  const positions = new Map(own.map((label, j) => [label, j]));
  const inModel = Array.from(features.keys()).filter((j) => positions.has(features[j]));
  if (inModel.length === 0 || sharedCount(samples, features) > 2 * inModel.length) {
    const wayOut = sharedCount(samples, features) > 0 ? TRANSPOSE_HINT : ' Use the same names in both.';
    throw invalidInput(
      `${inModel.length} of the columns of inputs.X (${listSome(own, 3)}) are among the model's features (${listSome(features, 3)}).${wayOut}`,
    );
  }
  const known = new Set(features);
  const unmatched = reportUnmatched(
    features.filter((label) => !positions.has(label)),
    own.filter((label) => !known.has(label)),
    context,
  );
  return { inData: inModel.map((j) => positions.get(features[j]) as number), inModel, unmatched };
}

function sharedCount(labels: Labels, features: readonly string[]): number {
  const known = new Set(features);
  return labels?.filter((label) => known.has(label)).length ?? 0;
}

function reportUnmatched(absent: string[], extra: string[], context: Pick<Context, 'warn'>): Table | null {
  if (absent.length > 0) {
    context.warn(
      'missing_features',
      `X lacks ${absent.length} of the model's features, which were left out of the fit: ${listSome(absent)}.`,
    );
  }
  if (extra.length > 0) {
    context.warn(
      'extra_features',
      `${extra.length} features of X are unknown to the model and were ignored: ${listSome(extra)}.`,
    );
  }
  if (absent.length + extra.length === 0) return null;
  return table({ feature: [...absent, ...extra], only_in: [...absent.map(() => 'model'), ...extra.map(() => 'X')] });
}

/** The array itself if the columns are all of its own, in order. */
export function keepColumns(array: LabelledArray, columns: readonly number[]): LabelledArray {
  if (columns.length === array.shape[1] && columns.every((j, at) => j === at)) return array;
  return labelled(selectColumns(array.data, columns), array.labels[0], selectLabels(array.labels[1], columns));
}
