/** The tables and figures of cross-validated models. */
import type { Figure } from '../../../../core/data/figure.js';
import { fromRows, tabulate } from '../../../../core/data/matrix.js';
import { labelled, tableOfRecords, type Value } from '../../../../core/data/value.js';
import { barChart, heatMap, lineChart } from '../../../figures/index.js';
import { mean } from '../../../numerics/statistics/moments.js';
import { extent, topK } from '../../../numerics/statistics/order.js';
import { countedFromZero } from '../../communities/outputs.js';
import type { OuterFold } from './folds.js';
import type { GridPoint, Model } from './models.js';
import { comparablePairs, concordance, type Outcomes, type TieRule } from './pairs.js';
import { support } from './svm.js';

export interface Study {
  folds: OuterFold[];
  outcomes: Outcomes;
  patients: readonly string[];
  /** The mutations of each patient. */
  counts: Float64Array;
  tieRule: TieRule;
}

const FOLD_COLUMNS = [
  ...['model', 'fold', 'ci_train', 'ci_test', 'ci_train_more', 'ci_test_more', 'ci_train_less', 'ci_test_less'],
  ...['ci_cv', 'c', 'k', 'alpha', 'n_selected'],
];

function scoreOn(patients: number[], predictions: Float64Array, { outcomes, tieRule }: Study): number | null {
  const pairs = comparablePairs(outcomes, patients);
  return concordance(
    pairs,
    Float64Array.from(pairs.patients, (i) => predictions[i]),
    tieRule,
  );
}

export function testScores(model: Model, study: Study): (number | null)[] {
  return study.folds.map(({ test }, f) => scoreOn(test, model.folds[f].predictions, study));
}

export function meanOfKnown(values: (number | null)[]): number | null {
  const known = values.filter((value) => value !== null);
  return known.length > 0 ? mean(known) : null;
}

export function modelArtifacts(models: Model[], study: Study): Record<string, Value> {
  const { folds, patients, counts } = study;
  const each = models.flatMap((model) =>
    model.folds.map((result, fold) => ({ ...result, ...folds[fold], model, fold })),
  );
  const load = mean(counts);
  const groups = { '': () => true, _more: (i: number) => counts[i] >= load, _less: (i: number) => counts[i] <= load };
  const foldRecords = each.map((entry): Record<string, unknown> => {
    const { model, fold, fit, predictions } = entry;
    const scores = Object.entries(groups).flatMap(([suffix, isIn]) =>
      (['train', 'test'] as const).map((set) => [
        `ci_${set}${suffix}`,
        scoreOn(entry[set].filter(isIn), predictions, study),
      ]),
    );
    const chosen = fit && { ...fit.best, ci_cv: fit.best.score, n_selected: support(fit.w).length };
    return { model: model.name, fold, ...Object.fromEntries(scores), ...chosen };
  });
  const predicted = each.flatMap(({ model, fold, predictions, test }) => {
    const tested = new Set(test);
    return patients.map((patient, i) => {
      return { model: model.name, fold, patient, set: tested.has(i) ? 'test' : 'train', prediction: predictions[i] };
    });
  });
  const selected = each.flatMap(({ model, fold, fit }) =>
    fit ? support(fit.w).map((f) => ({ model: model.name, fold, feature: model.features[f], coef: fit.w[f] })) : [],
  );
  const searched = each.flatMap(
    ({ model, fold, fit }) => fit?.grid.map((point) => ({ model: model.name, fold, ...point })) ?? [],
  );
  const coefficients = models
    .filter(({ name }) => name !== 'both')
    .map((model) => [
      `coef_${model.name}`,
      labelled(fromRows(weightsOf(model)), countedFromZero('fold_', folds.length), model.features),
    ]);
  return {
    folds: tableOfRecords(FOLD_COLUMNS, foldRecords),
    predictions: tableOfRecords(['model', 'fold', 'patient', 'set', 'prediction'], predicted),
    selected: tableOfRecords(['model', 'fold', 'feature', 'coef'], selected),
    grid_scores: tableOfRecords(['model', 'fold', 'c', 'k', 'alpha', 'score'], searched),
    ...Object.fromEntries(coefficients),
  };
}

const weightsOf = ({ folds }: Model): Float64Array[] => folds.flatMap(({ fit }) => (fit ? [fit.w] : []));

export function modelFigures(models: Model[], study: Study): Record<string, Figure> {
  const [main] = models;
  const curves = models.map((model) => [model.name, testScores(model, study).map((y, x) => ({ x, y }))]);
  const weights = weightsOf(main);
  const means = weights[0].map((_, f) => mean(weights.map((w) => w[f])));
  const heaviest = Array.from(topK(means.map(Math.abs), 20)).filter((f) => means[f] !== 0);
  const titles = { title: 'Test concordance', xTitle: 'Outer fold', yTitle: 'Concordance' };
  return {
    concordance: lineChart(Object.fromEntries(curves), { ...titles, guides: [{ y: 0.5, label: 'chance' }] }),
    grid: gridFigure(main),
    ...(heaviest.length > 0 && {
      selected: barChart(
        heaviest.map((f) => main.features[f]),
        heaviest.map((f) => means[f]),
        {
          title: 'Selected features',
          xTitle: 'Mean weight (negative: shorter survival)',
        },
      ),
    }),
  };
}

function gridFigure({ name, folds }: Model): Figure {
  const grids = folds.flatMap(({ fit }) => (fit ? [fit.grid] : []));
  const setting = ({ k, alpha }: GridPoint): string =>
    [alpha !== null && `α ${alpha}`, k !== null && `k ${k}`].filter(Boolean).join(', ');
  const settings = [...new Set(grids[0].map(setting))];
  const cs = grids[0].filter((_, at) => at % settings.length === 0).map(({ c }) => String(c));
  const score = (i: number, j: number): number =>
    meanOfKnown(grids.map((grid) => grid[i * settings.length + j].score)) ?? Number.NaN;
  const means = tabulate(cs.length, settings.length, score);
  const [least, most] = extent(means.values);
  return heatMap(labelled(means, cs, settings), {
    title: `Inner concordance of ${name}`,
    subtitle: 'Mean over the outer folds',
    rowTitle: 'C',
    keepOrder: true,
    ...(least < most && { domain: [least, most] }),
  });
}
