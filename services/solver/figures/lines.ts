/** Curves: a loss against iterations, scores against a parameter. */
import type { Figure } from '../../core/data/figure.js';
import { extent } from '../numerics/statistics/order.js';
import { type Guide, guideLayers } from './guides.js';
import {
  type AxisTitles,
  CATEGORIES,
  formatCount,
  labelByPosition,
  numberFormat,
  PLOT_SIZE,
  rounded,
  type Titles,
  themed,
} from './theme.js';

/** A null or NaN `y` leaves a gap. `low` and `high` draw a band. */
export interface Point {
  x: number;
  y: number | null;
  low?: number | null;
  high?: number | null;
}

export interface LineOptions extends AxisTitles {
  /** Marks a chosen `x` or a threshold `y`. */
  guides?: readonly Guide[];
  /** A logarithmic axis stays linear if a value is not positive. */
  logX?: boolean;
  logY?: boolean;
  yDomain?: [number, number];
}

const MOST_POINTS = 400;
const MOST_DOTTED = 40;

/** One line a series, whose points ascend in `x`. */
export function lineChart(series: Record<string, readonly Point[]>, options: LineOptions = {}): Figure {
  const all = Object.keys(series);
  const names = all.slice(0, CATEGORIES.length);
  const values = names.flatMap((name, line) =>
    thin(series[name]).map(({ x, y, low, high }) => ({
      line,
      x,
      y: rounded(y, 9),
      ...(low != null && { low: rounded(low, 9), high: rounded(high, 9) }),
    })),
  );
  const xs = values.map(({ x }) => x);
  const ys = values.flatMap(({ y, low, high }) => [y, low, high]).filter((y) => y != null);
  const x = horizontal(xs, options);
  const y = vertical(ys, options);
  const legend = names.length > 1 ? { title: null, labelExpr: labelByPosition(names), symbolType: 'stroke' } : null;
  const color = { field: 'line', type: 'nominal', scale: { domain: names.map((_, i) => i) }, legend } as const;
  const band = {
    mark: { type: 'area', opacity: 0.16 },
    encoding: { x, y: { ...y, field: 'low' }, y2: { field: 'high' }, color },
  } as const;
  const dotted = names.every((name) => series[name].length <= MOST_DOTTED);
  const line = {
    mark: { type: 'line', strokeWidth: 2, strokeJoin: 'round', point: dotted && { size: 32 } },
    encoding: { x, y, color },
  } as const;
  const layer = [...(values.some((point) => 'low' in point) ? [band] : []), line, ...guideLayers(options.guides)];
  const { width = PLOT_SIZE.width, height = PLOT_SIZE.height } = options;
  const notes = all.length > names.length ? [`The first ${names.length} of ${formatCount(all.length)} series`] : [];
  return themed({ width, height, data: { values }, layer }, options, notes);
}

/** The axis is logarithmic where the losses are positive and span more than a factor of ten. */
export function lossCurve(
  series: Record<string, readonly { iteration: number; loss: number }[]>,
  options: Titles & Pick<LineOptions, 'xTitle' | 'yTitle' | 'guides'> = {},
): Figure {
  const lines = Object.entries(series).map(
    ([name, losses]) => [name, losses.map(({ iteration, loss }) => ({ x: iteration, y: loss }))] as const,
  );
  const [least, most] = extent(lines.flatMap(([, points]) => extent(points.map(({ y }) => y))).filter(Number.isFinite));
  const defaults = { title: 'Loss', xTitle: 'Iteration', yTitle: 'Loss', logY: most > 10 * least };
  return lineChart(Object.fromEntries(lines), { ...defaults, ...options });
}

function scale(log = false) {
  return { ...(log ? { type: 'log' as const } : { zero: false }), nice: false, padding: 10 };
}

function horizontal(xs: number[], { xTitle, logX }: LineOptions) {
  const [least, most] = extent(xs);
  const log = logX && least > 0;
  const whole = !log && xs.every(Number.isInteger);
  const ticks = whole ? { format: ',d', tickCount: Math.max(1, Math.min(most - least, 8)), tickMinStep: 1 } : {};
  return {
    field: 'x',
    type: 'quantitative',
    scale: scale(log),
    axis: { title: xTitle ?? null, grid: false, ...ticks },
  } as const;
}

function vertical(ys: number[], { yTitle, logY, yDomain }: LineOptions) {
  const [least, most] = extent(ys);
  const log = logY && least > 0;
  return {
    field: 'y',
    type: 'quantitative',
    scale: { ...scale(log), ...(yDomain && { domain: yDomain }) },
    axis: {
      title: yTitle ?? null,
      domain: false,
      ticks: false,
      tickCount: 5,
      ...(log ? { format: '~g' } : numberFormat(Math.max(most, -least))),
    },
  } as const;
}

/** Keeps both ends and the lowest and highest point of each stretch, so that no spike is lost. */
function thin(points: readonly Point[]): readonly Point[] {
  if (points.length <= MOST_POINTS) return points;
  const stretch = Math.ceil((2 * points.length) / MOST_POINTS);
  const kept = new Set([0, points.length - 1]);
  const height = (i: number): number => points[i].y ?? Number.NaN;
  for (let first = 0; first < points.length; first += stretch) {
    let [lowest, highest] = [first, first];
    for (let i = first; i < Math.min(first + stretch, points.length); i++) {
      if (height(i) < height(lowest)) lowest = i;
      if (height(i) > height(highest)) highest = i;
    }
    kept.add(lowest).add(highest);
  }
  return [...kept].sort((a, b) => a - b).map((i) => points[i]);
}
