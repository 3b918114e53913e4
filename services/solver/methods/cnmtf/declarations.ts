/** What the steps of cNMTF declare alike. */
import type { Summary } from '../../../core/data/summary.js';
import { invalidInput } from '../../../core/errors.js';
import type { Model } from '../../contract/inputs.js';
import { type Params, param } from '../../contract/params.js';

export const variantList = (description: string) => param.optional(param.list(param.text()), { description });

export const MAP_INPUT = {
  kind: 'table',
  optional: true,
  description: 'Where each variant lies: refsnp_id, entrezgene, chr and position. A variant may have several rows.',
} as const;

export const SCORE_ARTIFACTS = ['omega', 'null_omega', 'assignments', 'patients'] as const;

export const DEFAULT_ALPHA = 0.005;

export function requireNullRuns(model: Model<Summary>): void {
  if (model.artifacts.null_omega) return;
  throw invalidInput('inputs.model has no null runs. Add them by running cnmtf-score on it with score_pvalues "only".');
}

/** The size of one of a model's artifacts, in numbers or cells. */
export function artifactSize(model: Model<Summary>, name: string): number {
  const artifact = model.artifacts[name];
  return artifact && 'shape' in artifact ? artifact.shape.reduce((size, length) => size * length) : 0;
}

export const KNOWN_PARAMS = {
  snps_known: variantList('Variants known to be associated. By default those of `model`.'),
  snps_known2: variantList('A second list of variants to mark. By default that of `model`.'),
};

export function inheritKnown(params: Params<typeof KNOWN_PARAMS>, model: Model<Summary>): Params<typeof KNOWN_PARAMS> {
  const earlier = model.params as Partial<typeof params>;
  return {
    snps_known: params.snps_known ?? earlier.snps_known ?? null,
    snps_known2: params.snps_known2 ?? earlier.snps_known2 ?? null,
  };
}
