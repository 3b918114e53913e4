/** Grids of coloured cells, as heat maps and images draw them. */
import { columnAt, type Dense, forEachStored, type Matrix, row, rowEnd, zeros } from '../../core/data/matrix.js';
import { rounded } from './theme.js';

/** Which of `count` consecutive bins each position of an axis falls into. */
export interface Bins {
  count: number;
  binOf: Uint32Array;
  sizes: Uint32Array;
}

/** At most `most` bins of nearly equal size along `order`. A position that `order` leaves out is in bin `count`. */
export function binsAlong(length: number, most: number, order?: ArrayLike<number>): Bins {
  const shown = order?.length ?? length;
  const count = Math.min(shown, most);
  const binOf = new Uint32Array(length).fill(count);
  const sizes = new Uint32Array(count);
  for (let at = 0; at < shown; at++) {
    const bin = Math.floor((at * count) / shown);
    binOf[order?.[at] ?? at] = bin;
    sizes[bin]++;
  }
  return { count, binOf, sizes };
}

/** The mean of each block, without its missing entries; NaN if it has no others. */
export function blockMeans(A: Matrix, rows: Bins, columns: Bins): Dense {
  const means = zeros(rows.count, columns.count);
  const missing = new Float64Array(means.values.length);
  const [{ values }, totals, { binOf, count }] = [A, means.values, columns];
  for (let i = 0; i < A.rows; i++) {
    if (rows.binOf[i] === rows.count) continue;
    const first = rows.binOf[i] * count;
    for (let at = rowEnd(A, i - 1), end = rowEnd(A, i); at < end; at++) {
      const bin = binOf[columnAt(A, i, at)];
      if (bin === count) continue;
      if (Number.isNaN(values[at])) missing[first + bin]++;
      else totals[first + bin] += values[at];
    }
  }
  forEachStored(means, (total, i, j, block) => {
    means.values[block] = total / (rows.sizes[i] * columns.sizes[j] - missing[block]);
  });
  return means;
}

/** One record a row of the grid, a fifth the size of one a cell. `cellLayer` unfolds them. */
export function cellRecords(grid: Dense): { y: number; value: (number | null)[] }[] {
  return Array.from({ length: grid.rows }, (_, y) => ({ y, value: Array.from(row(grid, y), (x) => rounded(x, 3)) }));
}

/** The transform, mark and position channels that draw `cellRecords`. Cell (y, x) is centred on those coordinates. */
export function cellLayer({ rows, cols }: { rows: number; cols: number }) {
  const along = (field: string, length: number, reverse: boolean) =>
    ({
      field,
      type: 'quantitative',
      scale: { domain: [-0.5, length - 0.5] as number[], nice: false, zero: false, reverse },
      axis: null,
    }) as const;
  return {
    transform: [
      { calculate: `sequence(${cols})`, as: 'x' },
      { flatten: ['x', 'value'] },
      { filter: 'isValid(datum.value)' },
      { calculate: 'datum.x - 0.5', as: 'left' },
      { calculate: 'datum.x + 0.5', as: 'right' },
      { calculate: 'datum.y - 0.5', as: 'top' },
      { calculate: 'datum.y + 0.5', as: 'bottom' },
    ],
    // Each cell reaches under the next, or smoothing would leave pale seams between them.
    mark: { type: 'rect', x2Offset: 0.6, y2Offset: 0.6 } as const,
    encoding: {
      x: along('left', cols, false),
      x2: { field: 'right' },
      y: along('top', rows, true),
      y2: { field: 'bottom' },
    },
  };
}

/** Shows through where a cell is missing. */
export const CELL_BACKDROP = { fill: '#b4b4b4', stroke: '#dfe3e8' };
