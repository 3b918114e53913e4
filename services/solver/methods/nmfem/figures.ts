/** Profiles as weeks, by day and hour, or as bars where the categories are no such times. */
import type { Figure } from '../../../core/data/figure.js';
import { column, type Dense, zeros } from '../../../core/data/matrix.js';
import { labelled } from '../../../core/data/value.js';
import { barChart, heatMap, panels } from '../../figures/index.js';
import { COLOURS, DAYS, dayAndHour } from './calendar.js';

const MOST_PANELS = 30;
const DARK = { background: '#14181f', ink: '#e5e7eb', grid: '#2c333f' };

export interface ProfileStyle {
  color: keyof typeof COLOURS;
  language: keyof typeof DAYS;
  theme: 'plain' | 'dark';
}

/** A panel for each column of `profiles`, whose rows are the categories. */
export function profilePanels(
  profiles: Dense,
  names: { categories: readonly string[]; columns: readonly string[]; title: string },
  style: ProfileStyle,
): Figure {
  const { categories, columns, title } = names;
  const times = categories.flatMap((name) => dayAndHour(name) ?? []);
  const isWeek = times.length === categories.length;
  const figures = columns.slice(0, MOST_PANELS).map((name, c) => {
    const profile = column(profiles, c);
    return isWeek ? weekMap(profile, times, name, style) : bars(profile, categories, name, style);
  });
  const subtitle = columns.length > MOST_PANELS ? `The first ${MOST_PANELS} of ${columns.length}` : undefined;
  const figure = panels(figures, { title, subtitle, columns: figures.length > 4 ? 3 : 2 });
  return style.theme === 'dark' ? darkened(figure) : figure;
}

function weekMap(
  profile: ArrayLike<number>,
  times: { day: number; hour: number }[],
  title: string,
  { color, language }: ProfileStyle,
): Figure {
  const first = Math.min(...times.map(({ hour }) => hour));
  const week = zeros(7, Math.max(...times.map(({ hour }) => hour)) - first + 1);
  for (const [j, { day, hour }] of times.entries()) week.values[day * week.cols + hour - first] += profile[j];
  const hours = Array.from({ length: week.cols }, (_, at) => String(first + at));
  const domain: [number, number] = [0, Math.max(...week.values) || 1];
  const map = heatMap(labelled(week, DAYS[language], hours), { title, colours: COLOURS[color], domain });
  return { ...map, width: Math.max(16 * week.cols, 160), height: 126 } as Figure;
}

function bars(
  profile: ArrayLike<number>,
  categories: readonly string[],
  title: string,
  { color }: ProfileStyle,
): Figure {
  const scale = { scheme: { name: COLOURS[color], extent: [0.3, 1] } };
  const encoding = { color: { field: 'x', type: 'quantitative', scale, legend: null } };
  return { ...barChart(categories, profile, { title, width: 220 }), encoding } as Figure;
}

function darkened(figure: Figure): Figure {
  const { config = {} } = figure;
  const labels = { labelColor: DARK.ink, titleColor: DARK.ink };
  return {
    ...figure,
    config: {
      ...config,
      background: DARK.background,
      title: { ...config.title, color: DARK.ink, subtitleColor: DARK.ink },
      axis: { ...config.axis, ...labels, gridColor: DARK.grid },
      legend: { ...config.legend, ...labels },
    },
  };
}
