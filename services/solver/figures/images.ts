import type { Figure } from '../../core/data/figure.js';
import { type Dense, dense, mapStored, toDense } from '../../core/data/matrix.js';
import { selectRows } from '../../core/data/rearrange.js';
import { type LabelledArray, labelsOrPositions } from '../../core/data/value.js';
import { extent } from '../numerics/statistics/order.js';
import { binsAlong, blockMeans, CELL_BACKDROP, cellLayer, cellRecords } from './cells.js';
import { type ColourOptions, colourByValue } from './colours.js';
import { formatCount, labelByPosition, MUTED, type Titles, themed } from './theme.js';

export interface ImageOptions extends Titles, Pick<ColourOptions, 'colours' | 'domain' | 'valueTitle'> {
  /** Images to a row. */
  columns?: number;
}

const MOST_IMAGES = 64;
const MOST_PIXELS = 40_000;
const IMAGE_SIDE = 112;

/** Each row of `components` as a row-major image. Each is scaled to its own peak, unless `domain` gives one scale. */
export function componentImages(
  components: LabelledArray,
  [height, width]: readonly [height: number, width: number],
  options: ImageOptions = {},
): Figure {
  const total = components.data.rows;
  const count = Math.min(total, MOST_IMAGES);
  const shrink = Math.min(1, Math.sqrt(MOST_PIXELS / (count * height * width)));
  const [rows, columns] = [height, width].map((length) => binsAlong(length, Math.ceil(length * shrink)));
  const images = Array.from({ length: count }, (_, c) => {
    const image = blockMeans(dense(height, width, toDense(selectRows(components.data, [c])).values), rows, columns);
    return options.domain ? image : scaleToPeak(image);
  });
  const signed = images.some(({ values }) => extent(values)[0] < 0);
  const color = colourByValue([], { domain: [signed ? -1 : 0, 1], ...options });
  const { transform, mark, encoding } = cellLayer(images[0]);
  const pixel = IMAGE_SIDE / Math.max(height, width);
  const labelExpr = labelByPosition(labelsOrPositions(components, 0).slice(0, count));
  const notes = [
    ...(count < total ? [`The first ${count} of ${formatCount(total)}`] : []),
    ...(rows.count < height || columns.count < width ? [`Reduced to ${rows.count} x ${columns.count} pixels`] : []),
  ];
  return themed(
    {
      data: { values: images.flatMap((image, panel) => cellRecords(image).map((record) => ({ panel, ...record }))) },
      transform,
      facet: { field: 'panel', type: 'ordinal', header: { labelExpr, labelColor: MUTED, labelLimit: IMAGE_SIDE } },
      columns: options.columns ?? imagesToARow(count),
      spacing: 10,
      spec: {
        width: Math.max(8, Math.round(width * pixel)),
        height: Math.max(8, Math.round(height * pixel)),
        view: CELL_BACKDROP,
        mark,
        encoding: { ...encoding, color: options.domain ? color : { ...color, legend: null } },
      },
    },
    { title: 'Components', ...options },
    notes,
  );
}

function scaleToPeak(image: Dense): Dense {
  const [least, most] = extent(image.values);
  const peak = Math.max(most, -least);
  return peak > 0 ? mapStored(image, (value) => value / peak) : image;
}

/** A wide grid, with a full last row if there is one. */
function imagesToARow(count: number): number {
  if (count <= 6) return count;
  const fewest = Math.ceil(Math.sqrt(count));
  return [8, 7, 6, 5, 4].find((n) => n >= fewest && n < count && count % n === 0) ?? Math.min(fewest + 1, 8);
}
