import type { Figure } from '../../core/data/figure.js';
import { extent } from '../numerics/statistics/order.js';
import { type ColourOptions, colourByValue } from './colours.js';
import { type Guide, guideLayers } from './guides.js';
import {
  type AxisTitles,
  CATEGORIES,
  FAINT,
  formatCount,
  labelByPosition,
  numberFormat,
  rounded,
  themed,
} from './theme.js';

export interface Points {
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  /** Colours by group. The group −1, as in `assignments`, is grey and reads "none". */
  group?: ArrayLike<string | number>;
  /** Colours by a number, if there are no groups. */
  value?: ArrayLike<number>;
}

export interface ScatterOptions extends AxisTitles, ColourOptions {
  groupTitle?: string;
  /** The colours of particular groups. They are drawn over the others, in this order. */
  groupColours?: Record<string, string>;
  guides?: readonly Guide[];
}

const MOST_POINTS = 4000;
const NO_GROUP = '-1';

/** Of many points it draws an even sample, and also each point that stands apart from those of its group. */
export function scatterPlot(points: Points, options: ScatterOptions = {}): Figure {
  const { x, y, group, value } = points;
  const groups = group && colourByGroup(group, options);
  const shown = thin(points, groups?.codes);
  if (groups && options.groupColours) shown.sort((a, b) => groups.codes[a] - groups.codes[b]);
  const values = shown.map((i) => ({
    x: rounded(x[i]),
    y: rounded(y[i]),
    ...(groups ? { group: groups.codes[i] } : value && { value: rounded(value[i], 4) }),
  }));
  const color = groups?.color ?? (value && colourByValue(value, { colours: 'viridis', ...options }));
  const position = (field: 'x' | 'y', title?: string) =>
    ({
      field,
      type: 'quantitative',
      scale: { zero: false, nice: false, padding: 12 },
      axis: { title: title ?? null, tickCount: 6, ...numberFormat(Math.max(...extent(points[field]).map(Math.abs))) },
    }) as const;
  const [size, opacity] = shown.length > 1000 ? [12, 0.6] : shown.length > 100 ? [28, 0.75] : [60, 0.9];
  const dots = {
    mark: { type: 'circle', size, opacity },
    encoding: { x: position('x', options.xTitle), y: position('y', options.yTitle), ...(color && { color }) },
  } as const;
  const { width = 400, height = 340 } = options;
  const notes = shown.length < x.length ? [`${formatCount(shown.length)} of ${formatCount(x.length)} points`] : [];
  return themed({ width, height, data: { values }, layer: [dots, ...guideLayers(options.guides)] }, options, notes);
}

function colourByGroup(group: ArrayLike<string | number>, { groupTitle, groupColours = {} }: ScatterOptions) {
  const texts = Array.from(group, String);
  const present = new Set(texts);
  const chosen = new Map(Object.entries(groupColours).filter(([name]) => present.has(name)));
  const others = [...present]
    .filter((name) => !chosen.has(name))
    .sort(new Intl.Collator('en', { numeric: true }).compare);
  const names = [...others, ...chosen.keys()];
  const codeOf = new Map(names.map((name, code) => [name, code]));
  let next = 0;
  const range = names.map(
    (name) => chosen.get(name) ?? (name === NO_GROUP ? FAINT : CATEGORIES[next++ % CATEGORIES.length]),
  );
  // Once colours repeat, a legend would mislead.
  const legend =
    next > CATEGORIES.length
      ? null
      : {
          title: groupTitle ?? null,
          symbolSize: 60,
          labelExpr: labelByPosition(names.map((name) => (name === NO_GROUP ? 'none' : name))),
        };
  const scale = legend ? { domain: names.map((_, code) => code), range } : { range: CATEGORIES };
  return {
    codes: texts.map((name) => codeOf.get(name) as number),
    color: { field: 'group', type: 'nominal', scale, legend } as const,
  };
}

function thin({ x, y }: Points, codes?: readonly number[]): number[] {
  const SIDE = 32;
  const cellAlong = (values: ArrayLike<number>): ((i: number) => number) => {
    const [least, most] = extent(values);
    return (i) => Math.floor(((SIDE - 1) * (values[i] - least)) / (most - least || 1));
  };
  const [column, row] = [cellAlong(x), cellAlong(y)];
  const share = MOST_POINTS / x.length;
  const taken = new Set<number>();
  const shown: number[] = [];
  for (let i = 0; i < x.length; i++) {
    if (!Number.isFinite(x[i] + y[i])) continue;
    const cell = (((codes?.[i] ?? 0) % CATEGORIES.length) * SIDE + row(i)) * SIDE + column(i);
    // Multiples of the golden ratio spread evenly, and fall in step with no period of the data.
    if ((i * 0.6180339887498949) % 1 < share || !taken.has(cell)) shown.push(i);
    taken.add(cell);
  }
  return shown;
}
