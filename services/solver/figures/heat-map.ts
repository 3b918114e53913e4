import type { Figure } from '../../core/data/figure.js';
import { columnAt, type Matrix, rowEnd } from '../../core/data/matrix.js';
import type { LabelledArray, Labels } from '../../core/data/value.js';
import { type Bins, binsAlong, blockMeans, CELL_BACKDROP, cellLayer, cellRecords } from './cells.js';
import { type ColourOptions, colourByValue } from './colours.js';
import { formatCount, labelByPosition, type Titles, themed } from './theme.js';

export interface HeatMapOptions extends Titles, ColourOptions {
  rowTitle?: string;
  columnTitle?: string;
  /** The rows to show, from the top. */
  rowOrder?: ArrayLike<number>;
  columnOrder?: ArrayLike<number>;
  /**
   * The long axis of a tall or wide matrix, such as a factor, is grouped by where each line peaks: means over
   * unrelated neighbours would all look alike. Set this where the order means something, as time does.
   */
  keepOrder?: boolean;
}

const MOST_CELLS_A_SIDE = 100;
const MOST_LABELS = 40;

/** A matrix as colours. Beyond 100 rows or columns, a cell shows the mean of a block. */
export function heatMap(array: LabelledArray, options: HeatMapOptions = {}): Figure {
  const A = array.data;
  const notes: string[] = [];
  const arrange = (axis: 0 | 1, given?: ArrayLike<number>) => {
    const [length, across] = axis === 0 ? [A.rows, A.cols] : [A.cols, A.rows];
    const [lines, others] = axis === 0 ? ['rows', 'column'] : ['columns', 'row'];
    const grouped = !given && !options.keepOrder && length > MOST_CELLS_A_SIDE && across <= MOST_CELLS_A_SIDE;
    const order = grouped ? orderByPeak(A, axis) : given;
    const bins = binsAlong(length, MOST_CELLS_A_SIDE, order);
    const shown = order?.length ?? length;
    const how = grouped ? `, grouped by their strongest ${others}` : '';
    if (bins.count < shown) notes.push(`${formatCount(shown)} ${lines}${how}, averaged in ${bins.count} bands`);
    const labels = array.shape.length > 2 && axis === 1 ? null : array.labels[axis];
    return { bins, ...ticks(bins, shown, labels, order) };
  };
  const [rows, columns] = [arrange(0, options.rowOrder), arrange(1, options.columnOrder)];
  const grid = blockMeans(A, rows.bins, columns.bins);
  const { transform, mark, encoding } = cellLayer(grid);
  const slanted = columns.longest * 7 > side(grid.cols) / columns.axis.values.length;
  const xAxis = { ...columns.axis, title: options.columnTitle ?? null, labelAngle: slanted ? -50 : 0 };
  return themed(
    {
      width: side(grid.cols),
      height: side(grid.rows),
      view: CELL_BACKDROP,
      data: { values: cellRecords(grid) },
      transform,
      mark,
      encoding: {
        ...encoding,
        x: { ...encoding.x, axis: xAxis },
        y: { ...encoding.y, axis: { ...rows.axis, title: options.rowTitle ?? null } },
        color: colourByValue(grid.values, options),
      },
    },
    options,
    notes,
  );
}

/** Pixels along an axis: enough for a label a cell wherever each cell has one. */
function side(cells: number): number {
  const step = cells > MOST_LABELS ? Math.round(420 / cells) : Math.min(36, Math.max(14, Math.round(340 / cells)));
  return cells * step;
}

/** Labels each of a few cells, some of many, and bands by the count of lines before them. */
function ticks({ count }: Bins, shown: number, labels: Labels | undefined, order?: ArrayLike<number>) {
  const every = count <= MOST_LABELS ? 1 : count < shown ? count / 5 : 5;
  const values = Array.from({ length: Math.ceil(count / every) }, (_, i) => i * every);
  const texts = Array.from({ length: count }, (_, bin) => {
    if (bin % every !== 0) return '';
    if (count < shown) return formatCount(Math.ceil((bin * shown) / count));
    const position = order?.[bin] ?? bin;
    return labels?.[position] ?? String(position);
  });
  const plain = { grid: false, domain: false, ticks: every > 1, labelOverlap: false, labelFlush: false };
  return {
    axis: { ...plain, values, labelExpr: labelByPosition(texts) },
    longest: Math.max(...texts.map((text) => text.length)),
  };
}

/** The lines of an axis by the position of their largest entry, and then from the highest peak down. */
function orderByPeak(A: Matrix, axis: 0 | 1): Uint32Array {
  const [length, across] = axis === 0 ? [A.rows, A.cols] : [A.cols, A.rows];
  const peak = new Float64Array(length);
  const peakAt = new Uint32Array(length).fill(across);
  for (let i = 0, at = 0; i < A.rows; i++) {
    for (const end = rowEnd(A, i); at < end; at++) {
      const j = columnAt(A, i, at);
      const line = axis === 0 ? i : j;
      if (!(Math.abs(A.values[at]) > peak[line])) continue;
      peak[line] = Math.abs(A.values[at]);
      peakAt[line] = axis === 0 ? j : i;
    }
  }
  // Sorting plain numbers is several times quicker than sorting by a comparison, so group, height and line share one.
  const LEVELS = 1024;
  const highest = peak.reduce((a, b) => Math.max(a, b), Number.MIN_VALUE);
  const depth = (line: number): number => Math.floor((LEVELS - 1) * (1 - peak[line] / highest));
  const keys = peak.map((_, line) => (peakAt[line] * LEVELS + depth(line)) * length + line).sort();
  return new Uint32Array(keys.map((key) => key % length));
}
