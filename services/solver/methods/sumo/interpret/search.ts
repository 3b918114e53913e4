/** Random search for the boosting settings with the lowest cross-validated log loss. */
import type { Context, Task } from '../../../contract/context.js';
import { iterate } from '../../../contract/iterate.js';
import {
  Booster,
  type BoostingSettings,
  type BoostingState,
  type Labelled,
  startBoosting,
} from '../../../numerics/boosting/classifier.js';
import { clusterSizes } from '../../../numerics/clustering/labels.js';
import type { Random } from '../../../numerics/random.js';
import type { InterpretParams } from './spec.js';

interface Validation {
  data: Labelled;
  folds: { training: Uint32Array; testing: Uint32Array }[];
  patience: number;
  budget: number;
  /** The share by which the loss must fall to count as improved. */
  leastGain: number;
}

export interface Trial {
  settings: BoostingSettings;
  /** The lowest loss, and the round that reached it. */
  log_loss: number;
  n_estimators: number;
  /** The rounds that it was given before it ended or was dropped. */
  rounds: number;
}

/** A gain below `leastGain` is far within the noise of a cross-validated loss. */
const HALVING = { firstRounds: 10, growth: 3, keptShare: 1 / 4, leastGain: 0.01 };

/** On clusters that can be told apart perfectly the loss creeps down for ever; such steps do not count. */
const LEAST_IMPROVEMENT = 1e-5;

/** A trial with the boosting of each fold, from which it can go on. Empty before its first round. */
interface Runner {
  trial: Trial;
  folds: BoostingState[];
}

/** Takes a trial on to round `budget`. */
export const crossValidate: Task<Validation, Runner, Runner> = {
  name: 'cross-validate',
  run({ data, folds, patience, budget, leastGain }, runner, context) {
    const { settings, rounds, n_estimators } = runner.trial;
    if (rounds - n_estimators >= patience) return runner;
    const tested = folds.reduce((count, { testing }) => count + testing.length, 0);
    let boosters: Booster[] | undefined;
    return iterate<Runner>(context, {
      name: 'trial',
      report: false,
      maxIterations: budget - rounds,
      start: () => ({
        trial: { ...runner.trial },
        folds: folds.map(
          ({ training }, f) =>
            structuredClone(runner.folds[f]) ?? startBoosting(data, training, settings, context.random('fold', f)),
        ),
      }),
      step({ trial, folds: states }) {
        boosters ??= folds.map(({ training }, f) => new Booster(data, training, settings, states[f]));
        let loss = 0;
        for (const [f, booster] of boosters.entries()) {
          booster.round();
          loss += booster.logLoss(folds[f].testing) / tested;
        }
        trial.rounds++;
        if (trial.rounds === 1 || loss < trial.log_loss - Math.max(leastGain * trial.log_loss, LEAST_IMPROVEMENT)) {
          Object.assign(trial, { log_loss: loss, n_estimators: trial.rounds });
        }
        return { stop: trial.rounds - trial.n_estimators >= patience ? 'patience' : undefined };
      },
    }).state;
  },
};

/** `training` lists the samples cluster by cluster, so dealing them out in turn stratifies the folds. */
export async function searchSettings(
  data: Labelled,
  training: Uint32Array,
  params: InterpretParams,
  context: Context,
): Promise<{ trials: Trial[]; best: Trial }> {
  const folds = Array.from({ length: params.n_folds }, (_, f) => ({
    training: training.filter((_, at) => at % params.n_folds !== f),
    testing: training.filter((_, at) => at % params.n_folds === f),
  }));
  const runners = Array.from({ length: params.max_iter }, (_, t): Runner => {
    const settings = drawSettings(data, context.random('settings', t));
    return { trial: { settings, log_loss: 0, n_estimators: 0, rounds: 0 }, folds: [] };
  });
  const budgets = roundBudgets(params);
  const validation = {
    data,
    folds,
    patience: params.patience,
    leastGain: params.search === 'halving' ? HALVING.leastGain : 0,
  };
  let racing = [...runners.keys()];
  for (const [stage, budget] of budgets.entries()) {
    const scope = context.scope(`stage ${stage}`, stage / budgets.length, (stage + 1) / budgets.length);
    const items = racing.map((t) => runners[t]);
    const results = await scope.map(crossValidate, { ...validation, budget }, items);
    for (const [at, t] of racing.entries()) runners[t] = results[at];
    racing.sort((a, b) => runners[a].trial.log_loss - runners[b].trial.log_loss || a - b);
    racing = racing.slice(0, Math.ceil(racing.length * HALVING.keptShare));
    context.loss('validation', stage + 1, runners[racing[0]].trial.log_loss);
  }
  return { trials: runners.map(({ trial }) => trial), best: runners[racing[0]].trial };
}

function roundBudgets({ search, max_iter, max_rounds }: InterpretParams): number[] {
  const budgets: number[] = [];
  let [left, rounds] = [max_iter, HALVING.firstRounds];
  for (; search === 'halving' && left > 1 && rounds < max_rounds; rounds *= HALVING.growth) {
    budgets.push(rounds);
    left = Math.ceil(left * HALVING.keptShare);
  }
  return [...budgets, max_rounds];
}

/** SUMO's space, except that leaves may be small enough for the smallest cluster to fill some. */
function drawSettings({ y, classes }: Labelled, random: Random): BoostingSettings {
  const between = (low: number, high: number): number => low + (high - low) * random.uniform();
  const wholeBetween = (low: number, high: number): number => low + random.integer(high - low + 1);
  const largestLeaf = Math.max(5, Math.floor(Math.min(...clusterSizes(y)) / 2));
  const isGoss = random.uniform() < 0.5;
  return {
    boosting_type: isGoss ? 'goss' : 'gbdt',
    subsample: isGoss ? 1 : between(0.5, 1),
    num_leaves: wholeBetween(30, 150),
    learning_rate: Math.exp(between(Math.log(0.01), Math.log(0.2))),
    min_child_samples: largestLeaf < 500 ? wholeBetween(2, largestLeaf) : 5 * wholeBetween(4, 100),
    reg_alpha: random.uniform(),
    reg_lambda: random.uniform(),
    colsample_bytree: between(0.6, 1),
    class_weight: classes > 2 && random.uniform() < 0.5 ? 'balanced' : 'none',
  };
}
