/** The list of methods. It loads no native code, and is all that the API sees of the solver. */
import { FactordError } from '../core/errors.js';
import { quote, suggest } from '../core/wording.js';
import { type Method, method } from './contract/spec.js';
import { cheetahSpec } from './methods/cheetah/spec.js';
import { cnmtfAnalyzeSpec } from './methods/cnmtf/analyze/spec.js';
import { cnmtfAnnotateSpec } from './methods/cnmtf/annotate/spec.js';
import { cnmtfScoreSpec } from './methods/cnmtf/score/spec.js';
import {
  conmodFactorizeSpec,
  conmodFeaturesSpec,
  conmodSelectSpec,
  conmodSignificanceSpec,
  conmodSpec,
} from './methods/conmod/spec.js';
import { curSpec, uoiCurSpec } from './methods/cur/spec.js';
import { danmfSpec } from './methods/danmf/spec.js';
import { effectiveRankSpec } from './methods/deep-nmf/effective-rank/spec.js';
import { deepNmfSpec } from './methods/deep-nmf/spec.js';
import { deepNmfSweepSpec } from './methods/deep-nmf/sweep/spec.js';
import { evaluateSpec } from './methods/evaluate/spec.js';
import { hiernmf2Spec } from './methods/hiernmf2/spec.js';
import { hnmfkSpec } from './methods/hnmfk/spec.js';
import { jrsicklsSpec } from './methods/jrsickls/spec.js';
import { mnmfSpec } from './methods/mnmf/spec.js';
import { mowgliSpec } from './methods/mowgli/spec.js';
import { netnormSpec } from './methods/netnorm/spec.js';
import { netnormStratifySpec } from './methods/netnorm/stratify/spec.js';
import { netnormSurvivalSpec } from './methods/netnorm/survival/spec.js';
import { nmfSpec } from './methods/nmf/spec.js';
import { nmfemPredictSpec, nmfemSelectSpec, nmfemSpec } from './methods/nmfem/spec.js';
import { nmfkSpec } from './methods/nmfk/spec.js';
import { opnmfSpec } from './methods/opnmf/spec.js';
import { prepareSpec } from './methods/prepare/spec.js';
import { rankSurveySpec } from './methods/rank-survey/spec.js';
import { stnmfConsensusSpec } from './methods/stnmf/consensus/spec.js';
import { stnmfEnsembleSpec } from './methods/stnmf/ensemble/spec.js';
import { stnmfMeasureSpec, stnmfSpec } from './methods/stnmf/spec.js';
import { sumoRunSpec } from './methods/sumo/cluster/spec.js';
import { sumoInterpretSpec } from './methods/sumo/interpret/spec.js';
import { sumoPrepareSpec } from './methods/sumo/prepare/spec.js';
import { synthesizeSpec } from './methods/synthesize/spec.js';
import { inverseTransformSpec, transformSpec } from './methods/transform/spec.js';
import { uoiNmfSpec } from './methods/uoi-nmf/spec.js';
import { vectorizeSpec } from './methods/vectorize/spec.js';

export { checkInputNames } from './contract/bind.js';
export type { Given, InputSpec, Model } from './contract/inputs.js';
export { param } from './contract/params.js';
export { conformParams, type Plan, planRun } from './contract/plan.js';
export type { Example, Method, MethodSpec } from './contract/spec.js';

export const CATALOG: readonly Method[] = [
  method(nmfSpec, () => import('./methods/nmf/run.js')),
  method(transformSpec, () => import('./methods/transform/run.js')),
  method(inverseTransformSpec, () => import('./methods/transform/inverse.js')),
  method(prepareSpec, () => import('./methods/prepare/run.js')),
  method(vectorizeSpec, () => import('./methods/vectorize/run.js')),
  method(opnmfSpec, () => import('./methods/opnmf/run.js')),
  method(deepNmfSpec, () => import('./methods/deep-nmf/run.js')),
  method(deepNmfSweepSpec, () => import('./methods/deep-nmf/sweep/run.js')),
  method(effectiveRankSpec, () => import('./methods/deep-nmf/effective-rank/run.js')),
  method(stnmfSpec, () => import('./methods/stnmf/run.js')),
  method(stnmfMeasureSpec, () => import('./methods/stnmf/measure.js')),
  method(stnmfEnsembleSpec, () => import('./methods/stnmf/ensemble/run.js')),
  method(stnmfConsensusSpec, () => import('./methods/stnmf/consensus/run.js')),
  method(sumoPrepareSpec, () => import('./methods/sumo/prepare/run.js')),
  method(sumoRunSpec, () => import('./methods/sumo/cluster/run.js')),
  method(sumoInterpretSpec, () => import('./methods/sumo/interpret/run.js')),
  method(cnmtfScoreSpec, () => import('./methods/cnmtf/score/run.js')),
  method(cnmtfAnalyzeSpec, () => import('./methods/cnmtf/analyze/run.js')),
  method(cnmtfAnnotateSpec, () => import('./methods/cnmtf/annotate/run.js')),
  method(evaluateSpec, () => import('./methods/evaluate/run.js')),
  method(synthesizeSpec, () => import('./methods/synthesize/run.js')),
  method(hiernmf2Spec, () => import('./methods/hiernmf2/run.js')),
  method(uoiNmfSpec, () => import('./methods/uoi-nmf/run.js')),
  method(curSpec, () => import('./methods/cur/run.js')),
  method(uoiCurSpec, () => import('./methods/cur/uoi.js')),
  method(nmfkSpec, () => import('./methods/nmfk/run.js')),
  method(hnmfkSpec, () => import('./methods/hnmfk/run.js')),
  method(rankSurveySpec, () => import('./methods/rank-survey/run.js')),
  method(cheetahSpec, () => import('./methods/cheetah/run.js')),
  method(mnmfSpec, () => import('./methods/mnmf/run.js')),
  method(danmfSpec, () => import('./methods/danmf/run.js')),
  method(conmodSpec, () => import('./methods/conmod/run.js')),
  method(conmodFeaturesSpec, async () => (await import('./methods/conmod/stages.js')).features),
  method(conmodFactorizeSpec, async () => (await import('./methods/conmod/stages.js')).factors),
  method(conmodSelectSpec, async () => (await import('./methods/conmod/stages.js')).selection),
  method(conmodSignificanceSpec, async () => (await import('./methods/conmod/stages.js')).significance),
  method(nmfemSpec, () => import('./methods/nmfem/run.js')),
  method(nmfemPredictSpec, () => import('./methods/nmfem/predict.js')),
  method(nmfemSelectSpec, () => import('./methods/nmfem/select.js')),
  method(jrsicklsSpec, () => import('./methods/jrsickls/run.js')),
  method(mowgliSpec, () => import('./methods/mowgli/run.js')),
  method(netnormSpec, () => import('./methods/netnorm/run.js')),
  method(netnormStratifySpec, () => import('./methods/netnorm/stratify/run.js')),
  method(netnormSurvivalSpec, () => import('./methods/netnorm/survival/run.js')),
];

export function findMethod(name: string): Method {
  const found = CATALOG.find(({ spec }) => spec.name === name);
  if (found) return found;
  const names = CATALOG.map(({ spec }) => spec.name);
  throw new FactordError('not_found', `There is no method ${quote(name)}. ${suggest(name, names)}`);
}
