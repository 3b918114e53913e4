/** The outputs of a shared embedding of cells with loadings for each view. */
import type { Figure } from '../../../core/data/figure.js';
import { column, type Dense } from '../../../core/data/matrix.js';
import {
  type Labels,
  labelled,
  labelledVector,
  numberedLabels,
  rowCount,
  type Table,
  transposeLabelled,
} from '../../../core/data/value.js';
import type { Context } from '../../contract/context.js';
import type { Params } from '../../contract/params.js';
import type { Result } from '../../contract/spec.js';
import { heatMap, scatterPlot, topFeatures, topFeaturesChart } from '../../figures/index.js';
import { argmaxLabels, kMeans } from '../../numerics/clustering/index.js';
import { principalScores } from '../../numerics/principal-scores.js';
import { type EMBEDDING_PARAMS, outputNames } from './views.js';

export interface Embedded {
  cells: Labels;
  embedding: Dense;
  views: { name: string; features: Labels; loadings: Dense }[];
}

export function embeddingOutputs(
  { cells, embedding, views }: Embedded,
  { n_clusters, n_top_features }: Params<typeof EMBEDDING_PARAMS>,
  context: Context,
): Omit<Result, 'metrics'> {
  const factors = numberedLabels('factor', embedding.cols);
  const loadings = views.map((view) => labelled(view.loadings, view.features, factors));
  const tops = loadings.map((each) => topFeatures(transposeLabelled(each), n_top_features));
  const charts = tops.map((top, v) => topFeaturesChart(top, { title: `Top features of ${views[v].name}` }));
  const assignments =
    n_clusters === null
      ? argmaxLabels(embedding)
      : kMeans(embedding, n_clusters, context.random('clusters'), { progress: context.progress }).labels;
  const groups = n_clusters === null ? Array.from(assignments, (factor) => factors[factor]) : assignments;
  const labelledEmbedding = labelled(embedding, cells, factors);
  const named = <T>(prefix: string, outputs: T[]): Record<string, T> =>
    Object.fromEntries(outputNames(views).map((name, v) => [`${prefix}_${name}`, outputs[v]]));
  return {
    artifacts: {
      embedding: labelledEmbedding,
      ...named('loadings', loadings),
      top_features: stackByView(views, tops),
      assignments: labelledVector(assignments, cells),
    },
    figures: {
      embedding: embeddingPlot(embedding, groups, n_clusters === null ? 'strongest' : 'cluster', context),
      factors: heatMap(labelledEmbedding, { title: 'Factors', rowTitle: 'cell', columnTitle: 'factor' }),
      ...named('top_features', charts),
    },
  };
}

function stackByView(views: Embedded['views'], tables: Table[]): Table {
  const view = tables.flatMap((table, v) => new Array<string>(rowCount(table)).fill(views[v].name));
  const columns = tables[0].columns.map(({ name }, c) => ({
    name,
    values: tables.flatMap((table) => table.columns[c].values),
  }));
  return { kind: 'table', columns: [{ name: 'view', values: view }, ...columns] };
}

function embeddingPlot(
  embedding: Dense,
  group: ArrayLike<string | number>,
  groupTitle: string,
  context: Context,
): Figure {
  const scores = principalScores(embedding, 2, context.random('picture'));
  const [x, y] = [0, 1].map((axis) => (axis < scores.cols ? column(scores, axis) : new Float64Array(scores.rows)));
  return scatterPlot(
    { x, y, group },
    { title: 'Embedding', xTitle: 'Principal axis 1', yTitle: 'Principal axis 2', groupTitle },
  );
}
