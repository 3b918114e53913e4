/** The observed fit: k, gammas, the final consensus, and their description. */
import type { Dense } from '../../../../core/data/matrix.js';
import { stackRows } from '../../../../core/data/rearrange.js';
import {
  type LabelledArray,
  type Labels,
  labelled,
  labelledArray,
  labelledVector,
  labelsOrPositions,
  numberedLabels,
  table,
  tableOfRecords,
} from '../../../../core/data/value.js';
import { FactordError } from '../../../../core/errors.js';
import type { Context } from '../../../contract/context.js';
import type { Result } from '../../../contract/spec.js';
import { clusterCount } from '../../../numerics/clustering/labels.js';
import { combine, scaled } from '../../../numerics/elementwise.js';
import { transposed } from '../../../numerics/products.js';
import { nmiWith, patientTable } from '../patients.js';
import { LEAST_CLUSTER_SIZE } from './checks.js';
import { chooseRanks } from './choose-k.js';
import { consensusClusters, patientLabels, rho, scores, variantLabels } from './consensus.js';
import { type Fit, fitAll } from './factorize.js';
import { clusterFigure, tuningFigure } from './figures.js';
import type { Fitter } from './fitter.js';
import { GAMMAS } from './params.js';
import { type Factors, factorsOf } from './starts.js';
import { type Tuning, tuneGammas } from './tune.js';

export async function fitStudy(fitter: Fitter, X: LabelledArray, context: Context): Promise<Result> {
  const { study, params } = fitter;
  const { ranks, evidence } = await chooseRanks(fitter, context.scope('k', 0, 0.25));
  const tuning = await tuneGammas(fitter, ranks, context.scope('tuning', 0.25, 0.7));
  const starts = fitter.starts(ranks, params.run_t_exp);
  const fits = await fitAll(
    { ...fitter.setting(tuning.gammas), series: 'objective' },
    starts,
    context.scope('runs', 0.7, 1),
  );
  const wait = (): void => context.progress(1);
  const clusters = consensusClusters(patientLabels(fits), ranks.k2, wait);
  diagnose(fits, clusters, tuning, context);
  const omega = scores(fits, clusters, wait);

  const [variants, patients] = X.labels;
  const assignments = labelledVector(clusters, patients);
  const factors = describeFactors(
    fits,
    starts.map((start) => factorsOf(start, study.genotypes)),
    X.labels,
  );
  return {
    artifacts: {
      omega: labelled(
        omega,
        variants,
        Array.from({ length: omega.cols }, (_, z) => `cluster_${z}`),
      ),
      assignments,
      clusters_v: assignments,
      ...(params.do_u && {
        clusters_u: labelledVector(consensusClusters(variantLabels(fits), ranks.k1, wait), variants),
      }),
      ...factors,
      runs: table({
        run: [...fits.keys()],
        iterations: fits.map((fit) => fit.iterations),
        objective: fits.map((fit) => fit.objective),
      }),
      ...describeTuning(tuning, fitter),
      ...(evidence && { k_curve: evidence.curve }),
      patients: patientTable(study.patients, labelsOrPositions(X, 1), clusters),
    },
    metrics: {
      ...ranks,
      n_clusters: omega.cols,
      ...tuning.gammas,
      rho: [params.do_u ? rho(variantLabels(fits), wait) : null, rho(patientLabels(fits), wait)],
      nmi_outcome: nmiWith(study.patients.outcome, clusters),
      nmi_pop: nmiWith(study.patients.ancestry, clusters),
    },
    figures: {
      clusters: clusterFigure(factors.V.data as Dense, omega, study),
      ...(evidence && { k_curve: evidence.figure }),
      ...(tuning.curves.length > 0 && { tuning: tuningFigure(tuning.curves) }),
    },
  };
}

function diagnose(fits: Fit[], clusters: Int32Array, { gammas }: Tuning, context: Context): void {
  if (clusterCount(clusters) < 2) {
    throw new FactordError(
      'numerical_failure',
      `The runs agree on no two clusters of at least ${LEAST_CLUSTER_SIZE} patients, so there is nothing to compare. ` +
        `Raise gamma2 (now ${gammas.gamma2}) or params.iters, or try another seed.`,
    );
  }
  const unfinished = fits.filter(({ phase }) => phase === 'ancestry').length;
  if (unfinished > 0) {
    context.warn(
      'ancestry_phase',
      `${unfinished} of ${fits.length} runs ended before the outcome could act. Raise params.iters.`,
    );
  }
}

function describeFactors(
  fits: Fit[],
  starts: Factors[],
  [variants, patients]: Labels[],
): Record<string, LabelledArray> {
  const { rows: k1, cols: k2 } = fits[0].S;
  const [left, right] = [numberedLabels('variant_factor', k1), numberedLabels('patient_factor', k2)];
  const average = (name: 'Ut' | 'S' | 'V'): Dense =>
    scaled(
      1 / fits.length,
      fits.map((fit) => fit[name]).reduce((total, A) => combine(1, total, 1, A)),
    );
  const stacked = (name: keyof Factors, rows: Labels, columns: Labels): LabelledArray => {
    const all = starts.map((start) => start[name]);
    return labelledArray([all.length, all[0].rows, all[0].cols], stackRows(all).values, [null, rows, columns]);
  };
  return {
    U: labelled(transposed(average('Ut')), variants, left),
    S: labelled(average('S'), left, right),
    V: labelled(average('V'), patients, right),
    U0: stacked('U', variants, left),
    S0: stacked('S', left, right),
    V0: stacked('V', patients, right),
  };
}

function describeTuning({ gammas, upperBounds, curves }: Tuning, { params }: Fitter): Result['artifacts'] {
  const trials = curves.flatMap(({ name, target, ideal, trials }) =>
    trials.map((trial) => ({ gamma: name, ...trial, target, ideal })),
  );
  const records = GAMMAS.map((gamma) => ({
    gamma,
    value: gammas[gamma],
    weight: params.estimate_par ? params.wparameters?.[gamma] : null,
    upper_bound: upperBounds[gamma],
  }));
  return {
    gammas: tableOfRecords(['gamma', 'value', 'weight', 'upper_bound'], records),
    ...(trials.length > 0 && {
      tuning: tableOfRecords(['gamma', 'value', 'tracked', 'target', 'ideal', 'n_variants', 'n_known'], trials),
    }),
  };
}
