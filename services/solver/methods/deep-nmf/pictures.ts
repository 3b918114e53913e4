/** Rows of a matrix as grey or colour pictures, clipped to [0, 1]. */
import type { Figure } from '../../../core/data/figure.js';
import { type Dense, dense, type Floats, tabulate } from '../../../core/data/matrix.js';
import { binsAlong, blockMeans, cellLayer, cellRecords } from '../../figures/cells.js';
import { labelByPosition, MUTED, themed } from '../../figures/index.js';

export interface Picture {
  label: string;
  values: Floats;
}

const MOST_PIXELS = 40_000;

/** A cell holds its colour as one number, 0xRRGGBB. */
const UNPACK = 'rgb(floor(datum.value / 65536), floor(datum.value / 256) % 256, datum.value % 256) + ""';

/** `shape` is [height, width] or [3, height, width]. */
export function pictureGrid(
  pictures: Picture[],
  shape: number[],
  { title, columns, side }: { title?: string; columns: number; side: number },
): Figure {
  const [height, width] = shape.slice(-2);
  const shrink = Math.min(1, Math.sqrt(MOST_PIXELS / (pictures.length * height * width)));
  const [down, across] = [height, width].map((length) => binsAlong(length, Math.ceil(length * shrink)));
  const grids = pictures.map(({ values }) => {
    const channels = [0, 1, 2].map((c) => {
      const first = shape.length === 3 ? c * height * width : 0;
      return blockMeans(dense(height, width, values.subarray(first, first + height * width)), down, across);
    });
    return pack(channels);
  });
  const { transform, mark, encoding } = cellLayer(grids[0]);
  const pixel = side / Math.max(height, width);
  const labelExpr = labelByPosition(pictures.map(({ label }) => label));
  return themed(
    {
      data: { values: grids.flatMap((grid, panel) => cellRecords(grid).map((record) => ({ panel, ...record }))) },
      transform: [...transform, { calculate: UNPACK, as: 'colour' }],
      facet: { field: 'panel', type: 'ordinal', header: { labelExpr, labelColor: MUTED } },
      columns,
      spacing: 8,
      spec: {
        width: Math.max(8, Math.round(width * pixel)),
        height: Math.max(8, Math.round(height * pixel)),
        mark,
        encoding: { ...encoding, color: { field: 'colour', type: 'nominal', scale: null } },
      },
    },
    { title },
    shrink < 1 ? [`Reduced to ${down.count} x ${across.count} pixels`] : [],
  );
}

function pack(channels: Dense[]): Dense {
  const { rows, cols } = channels[0];
  const byte = (value: number): number => Math.round(255 * Math.min(1, Math.max(0, value)));
  return tabulate(rows, cols, (i, j) =>
    channels.reduce((colour, { values }) => 256 * colour + byte(values[i * cols + j]), 0),
  );
}
