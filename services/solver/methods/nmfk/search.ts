/** One NMFk search: the ensemble, and from it the factors and scores of every rank. */
import { type Dense, withPrecision } from '../../../core/data/matrix.js';
import { FactordError } from '../../../core/errors.js';
import type { Context } from '../../contract/context.js';
import { scaled, sum } from '../../numerics/elementwise.js';
import { mean, standardDeviation } from '../../numerics/statistics/index.js';
import { type Consensus, consensusOf, relativePacs } from './consensus.js';
import { type Member, perturbation, type Search } from './ensemble.js';
import { columnErrors, type Errors } from './errors.js';
import { type Choice, chooseRank } from './predict.js';
import { consensusModel, inFloat64 } from './regress.js';
import { type Settings, scoresH, wantsConsensus } from './settings.js';
import type { Model } from './solvers/solution.js';
import { cosinesOf, matchComponents, type Silhouettes, scoreMatching } from './stability.js';

export interface Rank {
  k: number;
  /** In the user's units and the run's precision, on the unpruned rows and columns. */
  model: Model;
  ofW: Silhouettes;
  ofH: Silhouettes | null;
  errors: Errors;
  /** Of each fit; empty without calculate_error. */
  memberErrors: number[];
  meanIterations: number;
  consensus: Consensus | null;
}

const ENSEMBLE_SHARE = 0.9;

export async function searchRanks(search: Search, context: Context): Promise<Rank[]> {
  const { ks, settings } = search;
  const copies = Array.from({ length: settings.n_perturbs }, (_, p) => p);
  const fits = await context.scope('ensemble', 0, ENSEMBLE_SHARE).map(perturbation, search, copies);
  const problem = inFloat64(search.problem);
  const measure = columnErrors(problem);
  const scoring = context.scope('scores', ENSEMBLE_SHARE, 1);
  return ks.map((k, i) => {
    const stage = scoring.scope(`k_${k}`, i / ks.length, (i + 1) / ks.length);
    const members = fits.map((ofAllRanks) => ofAllRanks[i]);
    refuseBroken(members, k, settings);
    const cosines = cosinesOf(members.map(({ W }) => W));
    const matching = matchComponents(cosines, k);
    const model = consensusModel(problem, members, matching, settings, stage.scope('H', 0, 0.5).progress);
    const labels = members.map((member) => member.labels as Int32Array);
    const consensus = wantsConsensus(settings) ? consensusOf(labels, stage.scope('tree', 0.5, 1).progress) : null;
    stage.progress(1);
    return {
      k,
      model: {
        W: withPrecision(model.W, context.precision),
        F: withPrecision(scaled(problem.unit, model.F), context.precision),
        biases: model.biases,
      },
      ofW: scoreMatching(cosines, matching),
      ofH: scoresH(settings) ? scoreMatching(cosinesOf(members.map(({ F }) => F as Dense)), matching) : null,
      errors: measure(model),
      memberErrors: members.flatMap(({ error }) => error ?? []),
      meanIterations: mean(members.map(({ iterations }) => iterations)),
      consensus,
    };
  });
}

function refuseBroken(members: readonly Member[], k: number, { perturb_type }: Settings): void {
  const totals = members.map(({ W }) => sum(W));
  if (totals.every(Number.isFinite) && totals.some((total) => total > 0)) return;
  const remedy = perturb_type === 'poisson' ? 'Poisson noise needs X to hold counts.' : 'Rescale X or use float64.';
  throw new FactordError('numerical_failure', `The fits of rank ${k} overflowed or are all zero. ${remedy}`);
}

export function predictRank(ranks: readonly Rank[], settings: Settings, context: Pick<Context, 'warn'>): Choice {
  const scores = ranks.map(({ ofW, ofH, errors }) => ({
    ofW: ofW.min,
    ofH: ofH?.min ?? null,
    columnErrors: errors.byColumn,
  }));
  return chooseRank(scores, settings, context);
}

export const SCORE_COLUMNS = [
  'k',
  'sils_min',
  'sils_mean',
  'sils_std',
  'h_sils_min',
  'err_reg',
  'err_mean',
  'err_std',
  'cophenetic_coeff',
  'pac',
  'raw_pac',
  'pvalue',
  'n_iter_mean',
] as const;

export type ScoreRow = Record<(typeof SCORE_COLUMNS)[number], number | null> & { k: number };

export function scoreRows(ranks: readonly Rank[], choice: Choice | null, settings: Settings): ScoreRow[] {
  const { calculate_error, calculate_pac } = settings;
  const pacs = calculate_pac ? relativePacs(ranks.map(({ consensus }) => consensus as Consensus)) : [];
  return ranks.map(({ k, ofW, ofH, errors, memberErrors, meanIterations, consensus }, i) => ({
    k,
    sils_min: ofW.min,
    sils_mean: ofW.mean,
    sils_std: ofW.std,
    h_sils_min: ofH?.min ?? null,
    err_reg: calculate_error ? errors.overall : null,
    err_mean: calculate_error ? mean(memberErrors) : null,
    err_std: calculate_error ? standardDeviation(memberErrors) : null,
    cophenetic_coeff: consensus?.cophenetic ?? null,
    pac: pacs[i] ?? null,
    raw_pac: calculate_pac && consensus ? consensus.rawPac : null,
    pvalue: choice?.pValues[i] ?? null,
    n_iter_mean: meanIterations,
  }));
}
