import { type Sparse, toDense } from '../../../core/data/matrix.js';
import { selectRows } from '../../../core/data/rearrange.js';
import { type LabelledArray, type Labels, labelled, labelledVector, numberedLabels } from '../../../core/data/value.js';
import type { Context } from '../../contract/context.js';
import type { Model } from '../../contract/inputs.js';
import type { InputsOf, Result } from '../../contract/spec.js';
import { argmaxLabels } from '../../numerics/clustering/labels.js';
import { align, axisOf, requirePartners } from '../shared/align.js';
import { type Mixture, posterior, sparseCounts } from './mixture.js';
import type { nmfemPredictSpec } from './spec.js';

export function run({ X, model }: InputsOf<typeof nmfemPredictSpec>, _params: object, context: Context): Result {
  context.progress(0);
  const { llh, ...artifacts } = memberships(sparseCounts(X.data), X.labels[0], mixtureOf(model, '', X));
  return { artifacts, metrics: { llh }, figures: {} };
}

export function memberships(
  counts: Sparse,
  observations: Labels,
  mixture: Mixture,
): { posterior: LabelledArray; assignments: LabelledArray; llh: number } {
  const { T, llh } = posterior(counts, mixture);
  return {
    posterior: labelled(T, observations, numberedLabels('cluster', T.cols)),
    assignments: labelledVector(argmaxLabels(T), observations),
    llh,
  };
}

/** A run's final mixture, or with `em_` its plain one, on the categories of X. One that X lacks has no counts. */
export function mixtureOf({ artifacts }: Model, prefix: '' | 'em_', X: LabelledArray): Mixture {
  const [profiles, p] = [artifacts[`${prefix}profiles`], artifacts[`${prefix}p`]] as LabelledArray[];
  const known = { ...axisOf(profiles, 0, 'inputs.model'), name: 'the categories of inputs.model' };
  const alignment = align(axisOf(X, 1, 'inputs.X'), known);
  requirePartners(alignment);
  return { B: toDense(selectRows(profiles.data, alignment.partners)), p: Float64Array.from(toDense(p.data).values) };
}
