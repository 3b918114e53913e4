/** From the views as given to sparse counts of the same cells, and their normalisation. */
import { floats, type Matrix, type Precision, type Sparse, toSparse } from '../../../core/data/matrix.js';
import { selectColumns } from '../../../core/data/rearrange.js';
import { type LabelledArray, selectLabels } from '../../../core/data/value.js';
import { invalidInput } from '../../../core/errors.js';
import { listSome, quote } from '../../../core/wording.js';
import type { Context } from '../../contract/context.js';
import type { Named } from '../../contract/inputs.js';
import { median, positions } from '../../numerics/statistics/order.js';
import { type Axis, align, reportAlignment } from '../shared/align.js';
import { viewAxis } from '../single-cell/views.js';
import type { Settings } from './checks.js';

/** The views on the cells that all of them have, in the order of the first view with labels. */
export function sharedCells(views: Named<LabelledArray>[], context: Context): { cells: Axis; raw: Sparse[] } {
  const lead = viewAxis(views.find(({ labels }) => labels[1]) ?? views[0], 1);
  const partners = views.map((view) => {
    const alignment = align(lead, viewAxis(view, 1));
    reportAlignment(context, alignment);
    return alignment.partners;
  });
  const kept = positions(lead.length).filter((cell) => partners.every((inView) => inView[cell] >= 0));
  if (kept.length === 0) throw invalidInput('No cell is in all of inputs.views. Spell their labels alike.');
  const raw = views.map(({ name, data }, v) => {
    const columns = kept.map((cell) => partners[v][cell]);
    const isInOrder = columns.length === data.cols && columns.every((j, at) => j === at);
    const X = asSparse(isInOrder ? data : selectColumns(data, columns));
    if (X.values.some((count) => count > 0)) return X;
    throw invalidInput(`The view ${quote(name)} of inputs.views is all zero on the cells that the views share.`);
  });
  return { cells: { name: 'the cells', length: kept.length, labels: selectLabels(lead.labels, kept) }, raw };
}

const asSparse = (X: Matrix): Sparse => (X.sparse ? X : toSparse(X));

/** Cells without counts stay empty, and do not count towards the median. */
export function normalized(
  raw: Sparse,
  settings: Pick<Settings, 'normalize' | 'diff_func' | 'scale_factor'>,
  precision: Precision,
): Sparse {
  const totals = cellTotals(raw);
  const takesLogs = settings.normalize && settings.diff_func === 'fr';
  const target = takesLogs ? settings.scale_factor : median(totals.filter((total) => total > 0));
  const scales = totals.map((total) => (settings.normalize && total > 0 ? target / total : 1));
  const values = floats(raw.values.length, precision);
  for (let at = 0; at < values.length; at++) {
    const x = raw.values[at] * scales[raw.indices[at]];
    values[at] = takesLogs ? Math.log1p(x) : x;
  }
  return { ...raw, values };
}

export function warnOfEmptyCells(raw: Sparse[], { labels }: Axis, context: Context): void {
  const totals = raw.map(cellTotals);
  const empty = positions(raw[0].cols).filter((cell) => totals.every((ofView) => ofView[cell] === 0));
  if (empty.length === 0) return;
  const names = Array.from(empty, (cell) => labels?.[cell] ?? cell);
  context.warn('empty_cells', `${empty.length} cells have no count in any view (${listSome(names)}): they embed at 0.`);
}

function cellTotals({ cols, indices, values }: Sparse): Float64Array {
  const totals = new Float64Array(cols);
  for (let at = 0; at < values.length; at++) totals[indices[at]] += values[at];
  return totals;
}
