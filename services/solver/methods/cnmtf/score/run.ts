import { isDeepStrictEqual } from 'node:util';
import { toDense } from '../../../../core/data/matrix.js';
import { type LabelledArray, labelledArray, type Table } from '../../../../core/data/value.js';
import { invalidInput } from '../../../../core/errors.js';
import type { Context } from '../../../contract/context.js';
import type { Model } from '../../../contract/inputs.js';
import type { Result } from '../../../contract/spec.js';
import { storedOutcome } from '../patients.js';
import { factorize } from './factorize.js';
import { clusterFigure } from './figures.js';
import { fitStudy } from './fit.js';
import { Fitter } from './fitter.js';
import type { ScoreInputs } from './inputs.js';
import { nullRuns, nullScores } from './null-runs.js';
import type { Gammas, ScoreParams } from './params.js';
import type { Ranks } from './starts.js';
import { readStudy, type Study } from './study.js';

export const tasks = [factorize, nullRuns];

export async function run(inputs: ScoreInputs, params: ScoreParams, context: Context): Promise<Result> {
  const { X, model } = inputs;
  const study = readStudy(inputs, params, context);
  const fitter = new Fitter(study, params, inputs, context);
  const share = model ? 0 : params.score_pvalues ? 0.5 : 1;
  const result = model ? earlierFit(model, X, study) : await fitStudy(fitter, X, context.scope('fit', 0, share));
  const { artifacts } = result;
  artifacts.genotypes = X;
  if (!params.score_pvalues) return result;

  const { k1, k2, gamma1, gamma2, gamma3 } = result.metrics as unknown as Ranks & Gammas;
  const [omega, assignments] = [artifacts.omega, artifacts.assignments] as LabelledArray[];
  const clusters = Int32Array.from(toDense(assignments.data).values);
  const fitted = { setting: fitter.setting({ gamma1, gamma2, gamma3 }), ranks: { k1, k2 }, clusters };
  const { values } = await nullScores(fitted, inputs, params, context.scope('null', share, 1));
  artifacts.null_omega = labelledArray([Number(params.randomisations), ...omega.shape], values, [
    null,
    ...omega.labels,
  ]);
  return result;
}

function earlierFit({ artifacts, metrics }: Model, X: LabelledArray, study: Study): Result {
  const [omega, V] = [artifacts.omega, artifacts.V] as LabelledArray[];
  const fitted = [omega.shape[0], omega.labels[0], V.labels[0], storedOutcome(artifacts.patients as Table)];
  if (!isDeepStrictEqual(fitted, [X.shape[0], ...X.labels, study.patients.outcome])) {
    throw invalidInput('inputs.model was fitted on other variants, patients or outcomes. Give the inputs of that run.');
  }
  return {
    artifacts: { ...artifacts },
    metrics,
    figures: { clusters: clusterFigure(toDense(V.data), toDense(omega.data), study) },
  };
}
