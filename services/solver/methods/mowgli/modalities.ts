/** From the views as given to histograms of the same cells, with their weights. */
import { type Dense, dense, forEachStored, type Matrix } from '../../../core/data/matrix.js';
import { selectColumns, selectRows } from '../../../core/data/rearrange.js';
import { type LabelledArray, labelsOrPositions, selectLabels } from '../../../core/data/value.js';
import { invalidInput } from '../../../core/errors.js';
import { quote } from '../../../core/wording.js';
import type { Inputs } from '../../contract/inputs.js';
import type { Params } from '../../contract/params.js';
import { onSimplex } from '../../numerics/elementwise.js';
import { transposed } from '../../numerics/products.js';
import { positions } from '../../numerics/statistics/order.js';
import { type Axis, axisOfLabels } from '../shared/align.js';
import { columnIds, columnNumbers } from '../shared/columns.js';
import { byView, positionsIn, rowsFor, viewAxis } from '../single-cell/views.js';
import { type Annotation, maskColumns, weightColumns } from './checks.js';
import type { MowgliInputs, MowgliParams } from './spec.js';

type View = Inputs<MowgliInputs>['views'][number];

/** Added to every count, so that no bin of a histogram is empty. */
export const PSEUDOCOUNT = 1e-6;

export interface Modality {
  name: string;
  /** The kept features. */
  features: Axis;
  /** Cells by kept features. */
  X: Matrix;
  /** One a cell. */
  weights: Float64Array;
}

/** The cells are those of the first view that has labels, in its order. Every view must have just these. */
export function gatherModalities(
  inputs: Inputs<MowgliInputs>,
  params: Params<MowgliParams>,
): { cells: Axis; modalities: Modality[] } {
  const { views } = inputs;
  const cells = viewAxis(views.find(({ labels }) => labels[0]) ?? views[0], 0);
  const masks = byView('feature_masks', views, inputs.feature_masks);
  const weights = byView('mod_weight', views, inputs.mod_weight);
  const modalities = views.map((view, v): Modality => {
    positionsIn(viewAxis(view, 0), cells);
    const X = selectRows(view.data, positionsIn(cells, viewAxis(view, 0)));
    const kept = params.highly_variable ? keptPositions(view, masks[v]) : positions(X.cols);
    const isWhole = kept.length === X.cols;
    const labels = isWhole ? view.labels[1] : selectLabels(labelsOrPositions(view, 1), kept);
    return {
      name: view.name,
      features: { name: `the kept features of the view ${quote(view.name)}`, length: kept.length, labels },
      X: isWhole ? X : selectColumns(X, kept),
      weights: params.use_mod_weight ? cellWeights(view, cells, weights[v]) : new Float64Array(X.rows).fill(1),
    };
  });
  return { cells, modalities };
}

/** Features by cells, each column summing to 1. */
export function histograms(X: Matrix, equalFeatureTotals: boolean): Dense {
  const counts = dense(X.rows, X.cols, new Float64Array(X.rows * X.cols).fill(PSEUDOCOUNT));
  forEachStored(X, (count, i, j) => {
    counts.values[i * X.cols + j] += count;
  });
  return onSimplex(transposed(equalFeatureTotals ? onSimplex(counts) : counts));
}

function keptPositions(view: View, given?: LabelledArray): Uint32Array {
  const features = viewAxis(view, 1);
  const mask = given ? rowsFor(features, given, 'feature_masks').values : annotation(view, maskColumns, features);
  const kept = positions(features.length).filter((j) => !mask || (mask[j] !== 0 && !Number.isNaN(mask[j])));
  if (kept.length >= 2) return kept;
  throw invalidInput(
    `The mask of the view ${quote(view.name)} keeps ${kept.length} features; transport needs two. ` +
      'Set params.highly_variable to false to keep them all.',
  );
}

function cellWeights(view: View, cells: Axis, given?: LabelledArray): Float64Array {
  const found = given ? rowsFor(cells, given, 'mod_weight').values : annotation(view, weightColumns, cells);
  const weights = new Float64Array(cells.length).map((_, i) => found?.[i] ?? Number.NaN);
  const at = weights.findIndex((weight) => !(weight > 0));
  if (at < 0) return weights;
  throw invalidInput(
    `The mod_weight of the view ${quote(view.name)} must be above 0; ` +
      `found ${weights[at]} for the cell ${quote(cells.labels?.[at] ?? at)}.`,
  );
}

/** The first of those columns that the view's file has, in the order of `wanted`. */
function annotation({ origin }: View, places: (part: string) => Annotation[], wanted: Axis): Float64Array | undefined {
  for (const [part, name] of origin ? places(origin.part) : []) {
    const table = origin?.collection.parts.find((each) => each.name === part)?.value;
    if (table?.kind !== 'table') continue;
    const column = table.columns.find((each) => each.name === name);
    if (!column) continue;
    const field = `the table ${quote(part)} of inputs.views`;
    const numbers = columnNumbers(column, field, { missing: true });
    const rows = positionsIn(wanted, axisOfLabels(columnIds(table.columns[0], field), field));
    return Float64Array.from(rows, (row) => numbers[row]);
  }
  return undefined;
}
