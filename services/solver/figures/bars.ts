/** Bars: named amounts, and the distribution of many numbers. */
import type { Figure } from '../../core/data/figure.js';
import { extent, positions, topK } from '../numerics/statistics/order.js';
import { type Guide, guideLayers } from './guides.js';
import { type AxisTitles, formatCount, labelByPosition, numberFormat, PLOT_SIZE, rounded, themed } from './theme.js';

const MOST_BARS = 40;

/** Level bars in the given order; of more than 40, the longest. `xTitle` names the amounts. */
export function barChart(
  labels: readonly string[],
  amounts: ArrayLike<number>,
  options: Omit<AxisTitles, 'height'> & { guides?: readonly (Guide & { x: number })[] } = {},
): Figure {
  const lengths = Float64Array.from(amounts, (amount) => Math.abs(amount) || 0);
  const isCut = labels.length > MOST_BARS;
  const shown = Array.from(isCut ? topK(lengths, MOST_BARS) : positions(labels.length));
  const labelExpr = labelByPosition(shown.map((i) => labels[i]));
  const xAxis = { title: options.xTitle ?? null, tickCount: 6, ...numberFormat(extent(lengths)[1]) };
  const bars = {
    mark: { type: 'bar', cornerRadiusEnd: 2 },
    encoding: {
      x: { field: 'x', type: 'quantitative', axis: xAxis },
      y: {
        field: 'bar',
        type: 'ordinal',
        scale: { paddingInner: 0.25, paddingOuter: 0.2 },
        axis: { title: options.yTitle ?? null, labelExpr, ticks: false, domain: false },
      },
    },
  } as const;
  return themed(
    {
      width: options.width ?? 380,
      height: shown.length * (shown.length > 12 ? 15 : 24),
      data: { values: shown.map((i, bar) => ({ bar, x: rounded(amounts[i]) })) },
      layer: [bars, ...guideLayers(options.guides)],
    },
    options,
    isCut ? [`The ${MOST_BARS} largest of ${formatCount(labels.length)}`] : [],
  );
}

/** Counts in at most `bins` bins of equal width. Whole numbers get bins of whole width; NaN is skipped. */
export function histogram(
  numbers: ArrayLike<number>,
  options: AxisTitles & { bins?: number; guides?: readonly Guide[] } = {},
): Figure {
  const finite = new Float64Array(numbers).filter(Number.isFinite);
  const [least, most] = finite.length > 0 ? extent(finite) : [0, 0];
  const { bins = Math.min(50, Math.max(10, Math.ceil(Math.sqrt(finite.length)))) } = options;
  const whole = least === most || finite.every(Number.isInteger);
  const [start, step] = whole ? [least - 0.5, Math.ceil((most - least + 1) / bins)] : [least, (most - least) / bins];
  const counts = new Array<number>(Math.min(bins, Math.floor((most - start) / step) + 1)).fill(0);
  for (const x of finite) counts[Math.min(Math.floor((x - start) / step), counts.length - 1)]++;
  const values = counts.map((y, bin) => ({ x: start + bin * step, end: start + (bin + 1) * step, y }));
  const xAxis = {
    grid: false,
    tickCount: 8,
    ...(whole && { tickMinStep: 1 }),
    ...numberFormat(Math.max(most, -least)),
  };
  const bars = {
    mark: { type: 'rect', stroke: '#ffffff', strokeWidth: 0.5 },
    encoding: {
      x: {
        field: 'x',
        type: 'quantitative',
        scale: { zero: false, nice: false, padding: 10 },
        axis: { title: options.xTitle ?? null, ...xAxis },
      },
      x2: { field: 'end' },
      y: {
        field: 'y',
        type: 'quantitative',
        axis: { title: options.yTitle ?? 'Count', tickCount: 5, tickMinStep: 1, domain: false, ticks: false },
      },
      y2: { datum: 0 },
    },
  } as const;
  const { width = PLOT_SIZE.width, height = PLOT_SIZE.height } = options;
  return themed({ width, height, data: { values }, layer: [bars, ...guideLayers(options.guides)] }, options);
}
