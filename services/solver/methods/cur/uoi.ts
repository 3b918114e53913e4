/** The run of `uoi-cur`: an intersection over subsamples, then a union over ranks (Bouchard and others 2017). */
import { column, toDense, withPrecision } from '../../../core/data/matrix.js';
import { labelled } from '../../../core/data/value.js';
import type { Context } from '../../contract/context.js';
import type { InputsOf, ParamsOf, Result } from '../../contract/spec.js';
import { clusterMembers, encodeLabels } from '../../numerics/clustering/labels.js';
import { scaled } from '../../numerics/elementwise.js';
import { extent, positions } from '../../numerics/statistics/order.js';
import { align, axisOf, reportAlignment, requirePartners } from '../shared/align.js';
import { columnIds, sampleColumn } from '../shared/columns.js';
import { rowLists } from '../shared/row-lists.js';
import { warnOfSvd } from './leverage.js';
import { describeSelection, selectionFigure } from './selection.js';
import { agreementNeeded } from './settings.js';
import { MOST_BATCHES, type UoiCurSettings, type uoiCurSpec } from './spec.js';
import { addTallies, tallyBatch } from './subsample.js';

type Inputs = InputsOf<typeof uoiCurSpec>;

export const tasks = [tallyBatch];

export async function run(inputs: Inputs, params: ParamsOf<typeof uoiCurSpec>, context: Context): Promise<Result> {
  const { X, subsamples, uniforms } = inputs;
  const settings = params as UoiCurSettings;
  const { n_boots, ks } = settings;
  const shared = {
    X: withPrecision(X.data, 'float64'),
    settings,
    groups: clusterMembers(encodeLabels(groupLabels(inputs, settings, context)).labels),
    subsamples: subsamples && rowLists(subsamples, X.shape[0], 'inputs.subsamples'),
    uniforms: uniforms && toDense(uniforms.data),
  };
  const tallies = await context.map(tallyBatch, shared, batches(n_boots));
  const { scores, counts, leastRank, converged } = tallies.reduce(addTallies);
  warnOfSvd(leastRank, converged, extent(ks)[1], context);

  const threshold = agreementNeeded(settings.stability_selection, n_boots);
  const votes = positions(counts.cols).map((j) => extent(column(counts, j))[1]);
  const chosen = positions(counts.cols).filter((j) => votes[j] >= threshold);
  if (chosen.length === 0) {
    context.warn(
      'empty_selection',
      `No column was drawn by ${threshold} of the ${n_boots} subsamples; the most is ${extent(votes)[1]}. ` +
        'Raise cs, or lower stability_selection.',
    );
  }
  const { artifacts, metrics } = describeSelection(X, chosen);
  const ranks = ks.map((k) => `rank_${k}`);
  const guides = [{ y: threshold, label: 'threshold' }];
  return {
    artifacts: {
      ...artifacts,
      leverage_scores: labelled(scaled(1 / n_boots, scores), ranks, X.labels[1]),
      selection_counts: labelled(counts, ranks, X.labels[1]),
    },
    metrics: { ...metrics, threshold },
    figures: { selection: selectionFigure(votes, chosen, { title: 'Selection counts', yTitle: 'Subsamples', guides }) },
  };
}

function batches(subsamples: number): { first: number; count: number }[] {
  const size = Math.ceil(subsamples / MOST_BATCHES);
  return Array.from({ length: Math.ceil(subsamples / size) }, (_, i) => ({
    first: i * size,
    count: Math.min(size, subsamples - i * size),
  }));
}

/** Without groups, all rows are of one. */
function groupLabels({ X, groups }: Inputs, { stratify }: UoiCurSettings, context: Context): string[] {
  if (!groups) return stratify?.map(String) ?? new Array<string>(X.shape[0]).fill('');
  const given = sampleColumn(groups, 'inputs.groups', { usualNames: ['group', 'label'] });
  const alignment = align(axisOf(X, 0, 'inputs.X'), given.axis);
  requirePartners(alignment);
  reportAlignment(context, alignment);
  const labels = columnIds(given.column, 'inputs.groups');
  return alignment.inRight.map((i) => labels[i]);
}
