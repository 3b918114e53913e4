import { precisionOf, withPrecision, zeros } from '../../../core/data/matrix.js';
import { tableOfRecords } from '../../../core/data/value.js';
import { invalidInput } from '../../../core/errors.js';
import type { Context } from '../../contract/context.js';
import type { InputsOf, Result } from '../../contract/spec.js';
import { agreementCounts, consensusCophenetic, consensusTree, dispersion } from '../../numerics/clustering/index.js';
import { describeEntries } from '../../numerics/elementwise.js';
import { divergence } from '../../numerics/model.js';
import { type Observed, observe, observedCount, observedMean } from '../../numerics/observed.js';
import { argmin, mean, standardDeviation } from '../../numerics/statistics/index.js';
import { betaOf } from '../nmf/settings.js';
import { cosinesOf, matchComponents, scoreMatching } from '../nmfk/stability.js';
import { surveyFigure } from './figures.js';
import { type HeldOut, heldOutFit, type Params, type Restart, restartFit } from './fits.js';
import { type Evidence, recommend } from './recommend.js';
import type { rankSurveySpec } from './spec.js';

export const tasks = [heldOutFit, restartFit];

export interface SurveyRow extends Evidence {
  train_error: number;
  mean_stability: number;
  cophenetic: number | null;
  dispersion: number;
  converged: number;
}

const COLUMNS = [
  'k',
  'heldout_error',
  'heldout_se',
  'train_error',
  'stability',
  'mean_stability',
  'cophenetic',
  'dispersion',
  'converged',
  'recommended',
] as const;

export async function run(inputs: InputsOf<typeof rankSurveySpec>, params: Params, context: Context): Promise<Result> {
  const ks = params.ks as number[];
  const X = withPrecision(inputs.X.data, context.precision);
  const data = observe(X);
  const constantLoss = lossOfMean(data, params);
  const samples = context.random('samples').sample(X.rows, Math.min(X.rows, params.max_samples));
  const seed = context.random('splits').integer(2 ** 32);
  const each = (count: number) => ks.flatMap((k) => Array.from({ length: count }, (_, split) => ({ k, split })));
  const byRank = <T>(all: T[], count: number): T[][] => ks.map((_, i) => all.slice(i * count, (i + 1) * count));
  const { n_splits, n_restarts } = params;
  const heldOut = byRank(
    await context.scope('splits', 0, 0.45).map(heldOutFit, { X, params, seed }, each(n_splits)),
    n_splits,
  );
  const restarts = byRank(
    await context.scope('restarts', 0.45, 0.95).map(restartFit, { data, params, samples }, each(n_restarts)),
    n_restarts,
  );

  const errors = heldOutErrors(heldOut);
  const rows = ks.map((k, i): SurveyRow => {
    const stage = context.scope(`k_${k}`, 0.95 + (0.05 * i) / ks.length, 0.95 + (0.05 * (i + 1)) / ks.length);
    return {
      k,
      ...errors[i],
      train_error: Math.min(...restarts[i].map(({ loss }) => loss)) / constantLoss,
      ...agreement(restarts[i], k, stage),
      converged: mean([...heldOut[i], ...restarts[i]].map(({ converged }) => +converged)),
    };
  });
  const { k, rule, doubts } = recommend(rows, params);
  if (doubts.length > 0)
    context.warn('undecided', `The data do not decide; ${k} is the best guess. ${doubts.join(' ')}`);
  if (params.tol > 0 && rows[ks.indexOf(k)].converged < 0.5) {
    context.warn('max_iter_reached', `Most fits of rank ${k} did not meet tol. Raise max_iter.`);
  }
  return {
    artifacts: {
      survey: tableOfRecords(
        COLUMNS,
        rows.map((row) => ({ ...row, recommended: row.k === k })),
      ),
    },
    metrics: { k, decided: doubts.length === 0, rule, doubts, consensus_samples: samples.length },
    figures: { survey: surveyFigure(rows, { k, rule, doubts }) },
  };
}

/** The loss of the model that is the mean everywhere: the unit of the errors. */
function lossOfMean(data: Observed, { beta_loss }: Params): number {
  const { least, greatest, count } = describeEntries(data.X);
  if (least === greatest && count === observedCount(data)) {
    throw invalidInput(`Every entry of inputs.X is ${least}, so its rank is 1 and there is nothing to survey.`);
  }
  const root = Math.sqrt(observedMean(data));
  const [W, F] = [data.X.rows, data.X.cols].map((length) => zeros(length, 1, precisionOf(data.X)));
  for (const { values } of [W, F]) values.fill(root);
  return divergence(data, W, F, { beta: betaOf(beta_loss), floor: Math.min(least, root * root) / 2 });
}

/** All ranks predict the same entries, so the noise of a comparison is that of the differences, group by group. */
function heldOutErrors(byRank: HeldOut[][]): Pick<Evidence, 'heldout_error' | 'heldout_se'>[] {
  const unit = mean(byRank[0].flatMap(({ constantLosses }) => [...constantLosses]));
  const groups = byRank.map((splits) => splits.flatMap(({ losses }) => Array.from(losses, (loss) => loss / unit)));
  const best = groups[argmin(groups.map(mean))];
  return groups.map((losses) => ({
    heldout_error: mean(losses),
    heldout_se:
      standardDeviation(
        losses.map((loss, g) => loss - best[g]),
        1,
      ) / Math.sqrt(losses.length),
  }));
}

function agreement(
  fits: Restart[],
  k: number,
  context: Context,
): Pick<SurveyRow, 'stability' | 'mean_stability' | 'cophenetic' | 'dispersion'> {
  const cosines = cosinesOf(fits.map(({ F }) => F));
  const silhouettes = scoreMatching(cosines, matchComponents(cosines, k));
  const runs = fits.map(({ labels }) => labels);
  const counts = agreementCounts(runs);
  return {
    stability: silhouettes.min,
    mean_stability: silhouettes.mean,
    cophenetic: consensusCophenetic(consensusTree(runs, context.progress), counts),
    dispersion: dispersion(counts),
  };
}
