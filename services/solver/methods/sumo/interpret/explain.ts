/** The classifier at its chosen settings: how well it does on unseen samples, and what it relies on. */
import { type Dense, row, tabulate } from '../../../../core/data/matrix.js';
import type { Context } from '../../../contract/context.js';
import { iterate } from '../../../contract/iterate.js';
import { Booster, type Labelled, startBoosting } from '../../../numerics/boosting/classifier.js';
import { treeShap } from '../../../numerics/boosting/shap.js';
import type { Tree } from '../../../numerics/boosting/trees.js';
import { lineTotals, mean, ranks } from '../../../numerics/statistics/index.js';
import type { Trial } from './search.js';

export interface Classifier {
  /** The trees of each output. */
  forests: Tree[][];
  /** Outputs by samples. */
  scores: Dense;
  /** Classes by samples. */
  probabilities: Dense;
}

export function train(
  data: Labelled,
  rows: Uint32Array,
  { settings, n_estimators }: Pick<Trial, 'settings' | 'n_estimators'>,
  name: string,
  context: Context,
): Classifier {
  let booster: Booster | undefined;
  const { state } = iterate(context, {
    name,
    maxIterations: n_estimators,
    start() {
      const boosting = startBoosting(data, rows, settings, context.random(name));
      return { boosting, forests: Array.from({ length: boosting.scores.rows }, (): Tree[] => []) };
    },
    step({ boosting, forests }) {
      booster ??= new Booster(data, rows, settings, boosting);
      booster.round(forests);
      return { loss: booster.logLoss(rows) / rows.length };
    },
  });
  const { probabilities } = booster ?? new Booster(data, rows, settings, state.boosting);
  return { forests: state.forests, scores: state.boosting.scores, probabilities };
}

/** The mean one-against-rest AUC of the classes that `rows` hold; null unless they hold two. */
export function macroAuc(probabilities: Dense, y: Int32Array, rows: Uint32Array): number | null {
  const classes = [...new Set(Array.from(rows, (i) => y[i]))];
  if (classes.length < 2) return null;
  const areas = classes.map((c) => {
    const own = ranks(Float64Array.from(rows, (i) => row(probabilities, c)[i])).filter((_, at) => y[rows[at]] === c);
    return (mean(own) - (own.length + 1) / 2) / (rows.length - own.length);
  });
  return mean(areas);
}

/** Features by classes: Σ |SHAP value|. Two classes share one score, and so their columns. */
export function importances(forests: Tree[][], X: Dense, classes: number, context: Context): Dense {
  const totals = forests.map((trees, output) => {
    const { values } = treeShap(trees, X, (fraction) => context.progress((output + fraction) / forests.length));
    return lineTotals(values, 'columns', Math.abs);
  });
  return tabulate(X.cols, classes, (f, c) => totals[c % totals.length][f]);
}
