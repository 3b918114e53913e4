import { labelsOrPositions } from '../../../../core/data/value.js';
import { invalidInput } from '../../../../core/errors.js';
import type { Context } from '../../../contract/context.js';
import type { InputsOf, ParamsOf, Result } from '../../../contract/spec.js';
import { randomStream } from '../../../numerics/random.js';
import { positions } from '../../../numerics/statistics/order.js';
import { countedFromZero } from '../../communities/outputs.js';
import { alignCohort, type Cohort, medianCount, warnUnused } from '../cohort.js';
import { isSmoothing, type Recipe } from '../params.js';
import { rankProfiles } from '../profiles.js';
import { scoreGenes } from '../scores.js';
import { foldArtifacts, makeFolds } from './folds.js';
import { alphaGrid, kGrid } from './grid.js';
import { type Candidates, combineModels, crossValidate, type Model } from './models.js';
import { comparablePairs } from './pairs.js';
import { type Records, readRecords } from './records.js';
import { meanOfKnown, modelArtifacts, modelFigures, testScores } from './report.js';
import { searchFold } from './search.js';
import type { netnormSurvivalSpec } from './spec.js';

type Params = ParamsOf<typeof netnormSurvivalSpec> & Recipe;
type Features = Pick<Candidates, 'name' | 'features' | 'ks' | 'alphas' | 'profilesAt'>;

export const tasks = [searchFold];

export async function run(
  inputs: InputsOf<typeof netnormSurvivalSpec>,
  resolved: ParamsOf<typeof netnormSurvivalSpec>,
  context: Context,
): Promise<Result> {
  const params = resolved as Params;
  const records = readRecords(inputs.X, inputs.survival, context);
  const { X, outcomes } = records;
  if (comparablePairs(outcomes, positions(X.shape[0])).count === 0) {
    throw invalidInput(
      'No patient is known to have outlived one who died, so there is no order to learn. Check Vital_Status.',
    );
  }
  const cohort = alignCohort({ ...inputs, X }, params, context);
  warnOfUnused(params, !!inputs.inner_folds, context);
  const [outer, inner] = [
    inputs.outer_folds ?? params.n_outer_folds ?? 5,
    inputs.inner_folds ?? params.n_inner_folds ?? 5,
  ];
  const random = params.rs_folds === null ? context.random('folds') : randomStream(params.rs_folds, 'folds');
  const folds = makeFolds({ X, deceased: outcomes.deceased, outer, inner }, random);

  const kinds = [
    ...(params.data_type === 'clin' ? [] : [mutationFeatures(cohort, params)]),
    ...(params.data_type === 'mut' ? [] : [clinicalFeatures(records)]),
  ];
  const settings = { outcomes, cs: params.c, tieRule: params.tie_rule, qnReference: params.qn_reference };
  const bounds = kinds.length === 1 ? [0, 1] : [0, 0.95, 1];
  const models: Model[] = [];
  for (const [m, kind] of kinds.entries()) {
    models.push(
      await crossValidate({ ...kind, ...settings }, folds, context.scope(kind.name, bounds[m], bounds[m + 1])),
    );
  }
  if (models.length === 2) models.push(combineModels(models[0], models[1], folds));

  const patients = labelsOrPositions(X, 0);
  const study = { folds, outcomes, patients, counts: cohort.counts, tieRule: params.tie_rule };
  const scores = models.map((model) => [
    model.name === params.data_type ? 'concordance' : `concordance_${model.name}`,
    meanOfKnown(testScores(model, study)),
  ]);
  return {
    artifacts: { ...modelArtifacts(models, study), ...foldArtifacts(folds, patients) },
    metrics: { ...Object.fromEntries(scores), n_patients: patients.length, ...cohort.metrics },
    figures: modelFigures(models, study),
  };
}

function mutationFeatures(cohort: Cohort, params: Params): Features {
  const { method_rep, method_norm, k_start } = params;
  const genes = cohort.X.cols;
  const ks = method_norm !== 'stair' ? [null] : k_start === 'med' ? [medianCount(cohort)] : kGrid(params, genes);
  return {
    name: 'mut',
    features: method_rep === 'nb_mut' ? ['nb_mut'] : (cohort.genes ?? countedFromZero('', genes)),
    ks,
    alphas: isSmoothing(method_rep) ? alphaGrid(params) : [null],
    profilesAt: (alpha, context) =>
      rankProfiles(scoreGenes(cohort, method_rep, Number(alpha), context), method_norm, Number(ks.at(-1))),
  };
}

function clinicalFeatures(records: Records): Features {
  const { Z, names } = records.clinical();
  return { name: 'clin', features: names, ks: [null], alphas: [null], profilesAt: () => ({ kind: 'none', Z }) };
}

function warnOfUnused(params: Params, areFoldsGiven: boolean, context: Context): void {
  const { k_start, k_step, k_end, alpha_start, alpha_step, alpha_end, rs_folds } = params;
  const norm = params.data_type === 'clin' ? null : params.method_norm;
  warnUnused(context, { k_start }, norm === 'stair', 'mutations under stair');
  warnUnused(context, { k_step, k_end }, norm === 'stair' && k_start !== 'med', 'stair and a numeric k_start');
  warnUnused(context, { alpha_start, alpha_step, alpha_end }, !!norm && isSmoothing(params.method_rep), 'a smoothing');
  warnUnused(context, { qn_reference: params.qn_reference === 'train' || null }, norm === 'qn', 'method_norm "qn"');
  warnUnused(context, { rs_folds }, !areFoldsGiven, 'random folds');
}
