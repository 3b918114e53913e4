/** From the weights of the three penalties to their gammas. */
import { column, forEachStored } from '../../../../core/data/matrix.js';
import { invalidInput } from '../../../../core/errors.js';
import type { Context } from '../../../contract/context.js';
import { sum, sumOfSquares } from '../../../numerics/elementwise.js';
import { median } from '../../../numerics/statistics/order.js';
import { deltaScores } from '../delta.js';
import { nmiWith } from '../patients.js';
import { consensusClusters, patientLabels, scores, variantLabels } from './consensus.js';
import type { Fit } from './factorize.js';
import type { Fitter } from './fitter.js';
import { misfits, PENALTIES } from './iteration.js';
import { type Found, type Search, searchGamma } from './line-search.js';
import { type Gamma, type Gammas, NO_PENALTIES } from './params.js';
import type { Ranks } from './starts.js';

export interface Trial {
  value: number;
  tracked: number;
  /** The variants, and the known ones, whose |delta| between the first two clusters exceeds tao_sc. */
  n_variants: number;
  n_known: number;
}

export interface Curve extends Found {
  name: Gamma;
  statistic: string;
  ideal: number;
  trials: Trial[];
}

export interface Tuning {
  gammas: Gammas;
  upperBounds: Partial<Gammas>;
  curves: Curve[];
}

interface Statistic extends Pick<Search, 'ideal' | 'falls'> {
  name: string;
  of(fits: Fit[], patientClusters: Int32Array, context: Context): number;
}

const ORDER = ['gamma2', 'gamma3', 'gamma1'] as const;

export async function tuneGammas(fitter: Fitter, ranks: Ranks, context: Context): Promise<Tuning> {
  const { estimate_par, range_parameters, sequential_estimation } = fitter.params;
  const weights = fitter.params.wparameters ?? NO_PENALTIES;
  const tuning: Tuning = { gammas: { ...(estimate_par ? NO_PENALTIES : weights) }, upperBounds: {}, curves: [] };
  let plainFits: Fit[] | undefined;
  for (const [stage, name] of ORDER.entries()) {
    if (!estimate_par || weights[name] === 0) continue;
    const scope = context.scope(name, stage / 3, (stage + 1) / 3);
    const cap = name === 'gamma3' ? 1 : Number.POSITIVE_INFINITY;
    let range = range_parameters[name];
    if (range === null) {
      plainFits ??= await fitter.trial(ranks, NO_PENALTIES, scope.scope('plain', 0, 0));
      range = [0, balancingGamma(name, plainFits, fitter)];
    }
    if (Array.isArray(range)) tuning.upperBounds[name] = range[1];
    if (!Array.isArray(range) || weights[name] === 1) {
      tuning.gammas[name] = Math.min(Array.isArray(range) ? range[1] : range, cap);
      continue;
    }
    const others = sequential_estimation ? tuning.gammas : NO_PENALTIES;
    const searched: Search['range'] = name === 'gamma3' ? [0, cap] : [range[0], range[1]];
    const curve = await follow(fitter, { name, ranks, others, range: searched, weights }, scope);
    tuning.gammas[name] = curve.gamma;
    tuning.curves.push(curve);
  }
  return tuning;
}

/** The gamma at which its penalty is as large as the misfit, in runs without penalties. */
function balancingGamma(name: Gamma, fits: Fit[], { study: { genotypes, problem } }: Fitter): number {
  const ratios = misfits(genotypes, sumOfSquares(genotypes), fits).map(
    (misfit, r) => misfit / PENALTIES[name](problem, fits[r]),
  );
  const gamma = median(ratios);
  if (gamma > 0 && Number.isFinite(gamma)) return gamma;
  throw invalidInput(
    `No range for ${name} follows from this data, since its penalty or the misfit is 0. Give params.range_parameters.`,
  );
}

async function follow(
  fitter: Fitter,
  {
    name,
    ranks,
    others,
    range,
    weights,
  }: { name: Gamma; ranks: Ranks; others: Gammas; range: Search['range']; weights: Gammas },
  context: Context,
): Promise<Curve> {
  const statistic = statisticOf(name, weights, ranks, fitter);
  const mostCoarse = fitter.params.max_try0;
  const trials: Trial[] = [];
  const measure = async (value: number): Promise<number> => {
    const [from, to] = [trials.length, trials.length + 1].map((done) => done / (mostCoarse + 3));
    const scope = context.scope(`trial ${trials.length}`, from, to);
    const fits = await fitter.trial(ranks, { ...others, [name]: value }, scope);
    const clusters = consensusClusters(patientLabels(fits), ranks.k2, () => scope.progress(1));
    const tracked = statistic.of(fits, clusters, scope);
    trials.push({ value, tracked, ...countOutstanding(fits, clusters, fitter, scope) });
    return tracked;
  };
  const { ideal, falls } = statistic;
  const found = await searchGamma({ range, mostCoarse, weight: weights[name], ideal, falls, measure });
  return { ...found, name, statistic: statistic.name, ideal, trials: trials.sort((a, b) => a.value - b.value) };
}

function statisticOf(name: Gamma, weights: Gammas, { k1 }: Ranks, { study: { network, patients } }: Fitter): Statistic {
  if (name === 'gamma1' && network) {
    const weightWithin = (fits: Fit[], _: Int32Array, context: Context): number => {
      const clusters = consensusClusters(variantLabels(fits), k1, () => context.progress(1));
      let total = 0;
      forEachStored(network, (weight, a, b) => {
        if (clusters[a] === clusters[b]) total += weight;
      });
      return total;
    };
    return { name: 'Edge weight within clusters', ideal: sum(network), falls: false, of: weightWithin };
  }
  if (name === 'gamma2' || weights.gamma2 === 0) {
    return {
      name: 'NMI with the outcome',
      ideal: 1,
      falls: false,
      of: (_, clusters) => Number(nmiWith(patients.outcome, clusters)),
    };
  }
  if (patients.ancestry.every((label) => label === null)) {
    throw invalidInput(
      'A weight of gamma3 between 0 and 1 is tuned on ancestry. Add a column pop to inputs.patients, or use 0 or 1.',
    );
  }
  return {
    name: 'NMI with ancestry',
    ideal: 0,
    falls: true,
    of: (_, clusters) => Number(nmiWith(patients.ancestry, clusters)),
  };
}

function countOutstanding(fits: Fit[], clusters: Int32Array, { study, params }: Fitter, context: Context) {
  const omega = scores(fits, clusters, () => context.progress(1));
  const delta = omega.cols > 1 ? deltaScores(column(omega, 0), column(omega, 1)) : null;
  const outstanding = study.variants.filter((_, s) => delta && Math.abs(delta[s]) > params.tao_sc);
  const known = new Set(params.snps_known);
  return { n_variants: outstanding.length, n_known: outstanding.filter((variant) => known.has(variant)).length };
}
