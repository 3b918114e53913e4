/** The matrix that a node factorizes. */
import { selectColumns, selectRows } from '../../../core/data/rearrange.js';
import { type Json, type LabelledArray, labelled, labelsOrPositions, selectLabels } from '../../../core/data/value.js';
import { lineTotals } from '../../numerics/statistics/lines.js';
import { positions } from '../../numerics/statistics/order.js';
import { tfidf } from '../shared/tfidf.js';
import type { Bud, Params } from './branching.js';

/** Both `X` and the result have samples as rows. What a node selects without labels is named by its position in X. */
export function nodeMatrix(
  X: LabelledArray,
  bud: Bud,
  params: Params,
): { matrix: LabelledArray; userData: Record<string, Json> } {
  const isRoot = bud.depth === 0;
  const slice = isRoot
    ? X
    : labelled(
        selectRows(X.data, bud.samples),
        selectLabels(X.labels[0], bud.samples) ?? bud.samples.map(String),
        X.labels[1],
      );
  if (params.transform === 'slice' || (isRoot && !params.transform_root)) return { matrix: slice, userData: {} };
  const frequencies = lineTotals(slice.data, 'columns', (count) => +(count > 0));
  const most = params.max_df * bud.samples.length;
  const kept = positions(X.shape[1]).filter((j) => frequencies[j] >= params.min_df && frequencies[j] <= most);
  const weighted = tfidf(selectColumns(slice.data, kept), 'rows');
  return {
    matrix: labelled(weighted, slice.labels[0], selectLabels(labelsOrPositions(X, 1), kept)),
    userData: { feature_indices: Array.from(kept) },
  };
}
