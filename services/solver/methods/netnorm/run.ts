import type { Matrix } from '../../../core/data/matrix.js';
import { labelled, labelledVector } from '../../../core/data/value.js';
import type { Context } from '../../contract/context.js';
import type { InputsOf, ParamsOf, Result } from '../../contract/spec.js';
import { histogram } from '../../figures/index.js';
import { positions } from '../../numerics/statistics/order.js';
import { alignCohort, type Cohort, medianCount, warnUnused } from './cohort.js';
import { DEFAULT_ALPHA, isSmoothing, type Recipe } from './params.js';
import { normalized, rankProfiles } from './profiles.js';
import { scoreGenes } from './scores.js';
import type { netnormSpec } from './spec.js';

type Params = ParamsOf<typeof netnormSpec>;

export function run(inputs: InputsOf<typeof netnormSpec>, params: Params, context: Context): Result {
  const cohort = alignCohort(inputs, params, context);
  const { Z, k } = represent(cohort, params, context);
  const guides = k === null ? [] : [{ x: k, label: `k = ${k}` }];
  return {
    artifacts: {
      X: labelled(Z, cohort.patients, params.method_rep === 'nb_mut' ? ['nb_mut'] : cohort.genes),
      mutation_counts: labelledVector(cohort.counts, cohort.patients),
    },
    metrics: { k, ...cohort.metrics },
    figures: {
      mutation_counts: histogram(cohort.counts, {
        title: 'Mutation load',
        xTitle: 'Mutated genes',
        yTitle: 'Patients',
        guides,
      }),
    },
  };
}

/** The normalised representation of the whole cohort, and the k that stair used. */
export function represent(cohort: Cohort, params: Params, context: Context): { Z: Matrix; k: number | null } {
  const { method_rep, method_norm } = params as Recipe;
  warnUnused(context, { k: params.k }, method_norm === 'stair', 'method_norm "stair"');
  warnUnused(context, { alpha: params.alpha }, isSmoothing(method_rep), 'a smoothing');
  const k = method_norm === 'stair' ? (params.k ?? medianCount(cohort)) : null;
  const scores = scoreGenes(cohort, method_rep, params.alpha ?? DEFAULT_ALPHA, context);
  const profiles = rankProfiles(scores, method_norm, k ?? 0);
  const patients = positions(scores.patients);
  return {
    Z: profiles.kind === 'none' ? profiles.Z : normalized(profiles, { patients, reference: patients, k: k ?? 0 }),
    k,
  };
}
