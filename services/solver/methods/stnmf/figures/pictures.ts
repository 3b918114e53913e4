/** The panels that show the screen: x runs to the right and y upward. */
import { type Dense, tabulate } from '../../../../core/data/matrix.js';
import { binsAlong, blockMeans, cellLayer, cellRecords } from '../../../figures/cells.js';
import { colourByValue } from '../../../figures/colours.js';
import { FAINT, INK, MUTED, rounded } from '../../../figures/index.js';
import type { MeasureSettings } from '../settings.js';
import { peakOf } from '../spatial/image.js';
import { lineCentroid, type Ring } from '../spatial/rings.js';
import type { Cell } from '../subunits.js';
import { colourBySubunit, coloursOf } from './palette.js';

const MOST_PIXELS = 40_000;
const GRID_SIDE = 400;
const PANEL_SIDE = 220;
const SCALE_BARS = [400, 350, 300, 250, 200, 150, 100, 50, 25];

/** The picture as rows from the top, times `factor`, in at most about `most` cells. */
function upright({ rows, cols, values }: Dense, factor: number, most: number): Dense {
  const turned = tabulate(cols, rows, (down, x) => factor * values[x * cols + cols - 1 - down]);
  const shrink = Math.min(1, Math.sqrt(most / values.length));
  return blockMeans(turned, binsAlong(cols, Math.ceil(cols * shrink)), binsAlong(rows, Math.ceil(rows * shrink)));
}

function sizeOf({ rows, cols }: Dense, side: number): { width: number; height: number } {
  const [width, height] = [rows, cols].map((pixels) => Math.max(8, Math.round((side * pixels) / Math.max(rows, cols))));
  return { width, height };
}

const reachOf = ({ values }: Dense): number => Math.abs(peakOf(values)) || 1;

export function modulesPanel({ modules, subunits, sta }: Cell, { colors, cmap }: MeasureSettings): object {
  const sign = modules.some(({ picture }) => picture.values.some((value) => value > 0)) ? 1 : -1;
  const grids = modules.map(({ picture }) => upright(picture, sign / reachOf(picture), MOST_PIXELS / modules.length));
  const values = grids.flatMap((grid, index) => {
    const subunit = subunits.findIndex((each) => each.index === index);
    return cellRecords(grid).map((record) => ({ module: index + 1, subunit, ...record }));
  });
  const cells = cellLayer(grids[0]);
  const shades = colourByValue([], { domain: [-1, 1], colours: coloursOf(cmap ?? 'rwb'), valueTitle: 'Modules' });
  const frame = {
    transform: [{ filter: 'datum.y === 0' }],
    mark: { type: 'rect', filled: false, strokeWidth: { expr: 'datum.subunit < 0 ? 1 : 3' } },
    encoding: { stroke: colourBySubunit(subunits.length, colors) },
  };
  const columns = Math.ceil(Math.sqrt(modules.length));
  return {
    data: { values },
    facet: { field: 'module', type: 'ordinal', header: { labelColor: MUTED } },
    columns,
    spacing: 10,
    spec: {
      ...sizeOf(sta, Math.max(48, GRID_SIDE / columns)),
      view: { fill: '#c5e8d5' },
      layer: [{ ...cells, encoding: { ...cells.encoding, color: cmap ? { ...shades, legend: null } : shades } }, frame],
    },
  };
}

export function staPanel({ sta }: Cell, { cmap, pixel_size }: MeasureSettings): object {
  const grid = upright(sta, 1, MOST_PIXELS / 4);
  const cells = cellLayer(grid);
  const reach = reachOf(sta);
  const color = colourByValue([], { domain: [-reach, reach], colours: coloursOf(cmap ?? 'filter'), valueTitle: 'STA' });
  const size = sizeOf(sta, PANEL_SIDE);
  return {
    title: { text: 'Spike-triggered average', fontSize: 11, fontWeight: 'normal', offset: 6 },
    ...size,
    view: { fill: '#f3cdf3' },
    layer: [
      { ...cells, data: { values: cellRecords(grid) }, encoding: { ...cells.encoding, color } },
      ...scaleBar(sta.rows * pixel_size, size),
    ],
  };
}

function scaleBar(micrometres: number, { width, height }: { width: number; height: number }): object[] {
  const length = SCALE_BARS.find((each) => each < micrometres / 2.5);
  if (!length) return [];
  const data = { values: [{}] };
  const [x, y] = [10, height - 10];
  return [
    {
      data,
      mark: { type: 'rect', x, x2: x + (width * length) / micrometres, y, y2: y + 3, color: '#ffffff' },
      encoding: {},
    },
    { data, mark: { type: 'text', text: `${length} µm`, x, y: y - 10, align: 'left', color: '#ffffff' }, encoding: {} },
  ];
}

export function outlinesPanel({ subunits, field, sta }: Cell, { colors }: MeasureSettings): object {
  const along = (axis: string, pixels: number): object => ({
    field: axis,
    type: 'quantitative',
    scale: { domain: [-0.5, pixels - 0.5], nice: false, zero: false },
    axis: null,
  });
  const position = { x: along('x', sta.rows), y: along('y', sta.cols) };
  const points = (ring: Ring, subunit: number): object[] =>
    ring.map(([x, y], order) => ({ subunit, order, x: rounded(x, 4), y: rounded(y, 4) }));
  const centres = subunits.flatMap(({ outline, index }, k) =>
    points([lineCentroid(outline)], k).map((point) => ({ ...point, number: index + 1 })),
  );
  const rings = [...points(field?.outline ?? [], -1), ...subunits.flatMap(({ outline }, k) => points(outline, k))];
  return {
    title: { text: 'Outlines', fontSize: 11, fontWeight: 'normal', offset: 6 },
    ...sizeOf(sta, PANEL_SIDE),
    view: { stroke: FAINT },
    layer: [
      {
        data: { values: rings },
        mark: {
          type: 'line',
          interpolate: 'linear-closed',
          fillOpacity: 0.6,
          stroke: MUTED,
          strokeWidth: 0.7,
          clip: true,
        },
        encoding: {
          ...position,
          order: { field: 'order' },
          detail: { field: 'subunit' },
          fill: colourBySubunit(subunits.length, colors),
        },
      },
      {
        data: { values: centres },
        mark: { type: 'text', color: INK },
        encoding: { ...position, text: { field: 'number' } },
      },
    ],
  };
}
