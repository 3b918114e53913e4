import { column, type Dense, forEachStored, zeros } from '../../../../core/data/matrix.js';
import { labelled, type Table, tableOfRecords, transposeLabelled } from '../../../../core/data/value.js';
import { invalidInput, invalidParameter } from '../../../../core/errors.js';
import type { Context } from '../../../contract/context.js';
import type { Result } from '../../../contract/spec.js';
import { heatMap, topFeatures, topFeaturesChart } from '../../../figures/index.js';
import { binFeatures } from '../../../numerics/boosting/bins.js';
import { clusterMembers } from '../../../numerics/clustering/labels.js';
import type { Random } from '../../../numerics/random.js';
import { positions, topK } from '../../../numerics/statistics/order.js';
import { roundToEven } from '../conventions.js';
import { readLayers } from '../layers.js';
import { assembleCohort, type Cohort } from './cohort.js';
import { importances, macroAuc, train } from './explain.js';
import { crossValidate, searchSettings, type Trial } from './search.js';
import type { InterpretInputs, InterpretParams } from './spec.js';

export const tasks = [crossValidate];

const WEAK_AUC = 0.7;

export async function run(inputs: InterpretInputs, params: InterpretParams, context: Context): Promise<Result> {
  const layers = readLayers(inputs, params, context);
  const cohort = assembleCohort(inputs.assignments, layers, context);
  const { X, y } = cohort;
  const { training, heldOut } = holdOut(y, context.random('held out'));
  if (training.length < params.n_folds) {
    throw invalidParameter(
      `params.n_folds is ${params.n_folds}, but there are only ${training.length} training samples. Lower it.`,
    );
  }
  const data = { bins: binFeatures(X), y, classes: cohort.clusters.length };
  const { trials, best } = await searchSettings(data, training, params, context.scope('search', 0, 0.85));
  const tested = train(data, training, best, 'training', context.scope('test', 0.85, 0.9));
  const auc = macroAuc(tested.probabilities, y, heldOut);
  const { forests } = train(data, positions(X.rows), best, 'refit', context.scope('refit', 0.9, 0.95));
  const importance = importances(forests, X, data.classes, context.scope('shap', 0.95, 1));
  if (!importance.values.some((value) => value > 0)) {
    throw invalidInput(
      'No feature of inputs.layers tells the clusters apart. Give more samples, or the layers that were clustered.',
    );
  }
  if (auc !== null && auc < WEAK_AUC) {
    context.warn('weak_classifier', `The held-out AUC is only ${auc.toFixed(2)}, so the importances may be noise.`);
  }
  const { artifacts, figures } = describeImportance(
    importance,
    cohort,
    layers.map(({ name }) => name),
    params.hits,
  );
  return {
    artifacts: { ...artifacts, trials: trialTable(trials, best) },
    metrics: { auc, log_loss: best.log_loss, n_estimators: best.n_estimators, n_samples: X.rows, n_features: X.cols },
    figures,
  };
}

/** A random fifth of each cluster is held out. Both parts list their samples cluster by cluster. */
function holdOut(y: Int32Array, random: Random): { training: Uint32Array; heldOut: Uint32Array } {
  const shuffled = clusterMembers(y).map((members) =>
    Array.from(random.permutation(members.length), (at) => members[at]),
  );
  const cut = (members: number[]): number => roundToEven(0.8 * members.length);
  return {
    training: Uint32Array.from(shuffled.flatMap((members) => members.slice(0, cut(members)))),
    heldOut: Uint32Array.from(shuffled.flatMap((members) => members.slice(cut(members)))),
  };
}

function describeImportance(
  values: Dense,
  { clusters, features }: Cohort,
  layers: string[],
  count: number,
): Omit<Result, 'metrics'> {
  const groups = clusters.map((cluster) => `GROUP_${cluster}`);
  const importance = labelled(
    values,
    features.map(({ name }) => name),
    groups,
  );
  const byLayer = zeros(layers.length, groups.length);
  forEachStored(values, (value, f, c) => {
    byLayer.values[features[f].layer * groups.length + c] += value;
  });
  const hits = groups.flatMap((cluster, c) => {
    const own = column(values, c);
    return Array.from(topK(own, count))
      .filter((f) => own[f] > 0)
      .map((f, at) => ({
        cluster,
        rank: at + 1,
        feature: features[f].name,
        layer: layers[features[f].layer],
        importance: own[f],
      }));
  });
  const layer_importance = labelled(byLayer, layers, groups);
  return {
    artifacts: {
      importance,
      hits: tableOfRecords(['cluster', 'rank', 'feature', 'layer', 'importance'], hits),
      layer_importance,
    },
    figures: {
      hits: topFeaturesChart(topFeatures(transposeLabelled(importance), count), {
        title: 'Features that set each cluster apart',
      }),
      layer_importance: heatMap(layer_importance, {
        title: 'Importance by layer',
        rowTitle: 'Layer',
        valueTitle: 'Σ |SHAP|',
      }),
    },
  };
}

function trialTable(trials: Trial[], best: Trial): Table {
  const records = trials.map((each, trial) => {
    const { settings, ...outcome } = each;
    return { trial, chosen: each === best, ...outcome, ...settings };
  });
  return tableOfRecords(Object.keys(records[0]) as (keyof (typeof records)[0])[], records);
}
