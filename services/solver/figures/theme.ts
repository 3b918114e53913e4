/** The look that all figures share, and the few helpers that every building block needs. */
import type { Config } from 'vega-lite';
import type { Figure } from '../../core/data/figure.js';

export const INK = '#1f2937';
export const MUTED = '#6b7280';
export const FAINT = '#c3c9d2';
export const ACCENT = '#2f6db5';
export const HIGHLIGHT = '#d9480f';

// biome-ignore format: a palette reads best in rows
export const CATEGORIES = [
  ACCENT, '#e8822a', '#2a9d8f', '#d1495b', '#7b5ea7', '#8c6d46', '#e377b0', '#7a9a2e', '#3fb0d9', '#d4b106',
  '#1b3a66', '#f4b183', '#14594f', '#8a1f2f', '#bba6dd', '#c9b08f', '#8f2d6b', '#b5d06b', '#9fd6ea', '#55606e',
];

export const SEQUENTIAL = ['#f7fafd', '#c9e3ee', '#7fbfd6', '#3f8fc0', '#27589e', '#172554'];
export const DIVERGING = ['#1d4a8f', '#6aa5d0', '#f9f9f9', '#ec9470', '#a81c2b'];

export const PLOT_SIZE = { width: 460, height: 260 };

const THEME: Config = {
  font: 'DejaVu Sans, Verdana, sans-serif',
  background: '#ffffff',
  padding: 16,
  // Descriptions of every mark would triple the size of a picture.
  aria: false,
  view: { stroke: null },
  title: { anchor: 'start', color: INK, fontSize: 14, offset: 14, subtitleColor: MUTED, subtitleFontSize: 10.5 },
  axis: {
    domainColor: FAINT,
    tickColor: FAINT,
    tickSize: 4,
    gridColor: '#eceff3',
    labelColor: MUTED,
    labelFontSize: 10,
    labelLimit: 150,
    labelPadding: 4,
    titleColor: INK,
    titleFontSize: 11,
    titleFontWeight: 'normal',
    titlePadding: 10,
  },
  legend: {
    labelColor: INK,
    labelFontSize: 10,
    titleColor: MUTED,
    titleFontSize: 10,
    titleFontWeight: 'normal',
    gradientThickness: 10,
    gradientLength: 120,
    symbolOpacity: 1,
  },
  header: { title: null, labelColor: INK, labelFontSize: 10.5, labelAnchor: 'start', labelPadding: 4 },
  range: { category: CATEGORIES },
  mark: { color: ACCENT },
  text: { color: INK, fontSize: 10 },
};

export interface Titles {
  title?: string;
  subtitle?: string;
}

export interface AxisTitles extends Titles {
  xTitle?: string;
  yTitle?: string;
  width?: number;
  height?: number;
}

/** Any Vega-Lite specification in the shared theme. `notes` say what was left out or averaged to draw it. */
export function themed(spec: Figure, { title = '', subtitle }: Titles = {}, notes: readonly string[] = []): Figure {
  const lines = subtitle ? [subtitle, ...notes] : [...notes];
  const heading = { text: title, ...(lines.length > 0 && { subtitle: lines }) };
  return {
    $schema: 'https://vega.github.io/schema/vega-lite/v6.json',
    ...spec,
    ...((title || lines.length > 0) && { title: heading }),
    config: THEME,
  };
}

/** Figures side by side, `columns` to a row, each with its own scales and legend. */
export function panels(figures: readonly Figure[], options: Titles & { columns?: number } = {}): Figure {
  const concat = figures.map(({ $schema, config, title, ...panel }) => ({
    ...panel,
    ...(title && { title: { ...(title as object), fontSize: 12, offset: 8 } }),
  }));
  const resolve = { scale: { color: 'independent' } };
  return themed({ concat, columns: options.columns ?? 2, spacing: 32, resolve } as Figure, options);
}

/**
 * A `labelExpr` that shows a position as its label. Scales are keyed by position, since labels may repeat, and
 * users' text enters the expression only as one escaped string.
 */
export function labelByPosition(labels: readonly string[]): string {
  const lines = labels.map((label) => `${shorten(label).replace(/\s/g, ' ')}\n`).join('');
  return `split(${JSON.stringify(lines)}, "\\n")[datum.value]`;
}

export function shorten(label: string): string {
  return label.length > 60 ? `${label.slice(0, 59)}…` : label;
}

/** A number to the digits that a picture can show, or null if it has no place on a scale. */
export function rounded(value: number | null | undefined, digits = 6): number | null {
  if (value == null || !Number.isFinite(value)) return null;
  return Number.isInteger(value) ? value + 0 : Number(value.toPrecision(digits));
}

export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** An axis or legend format that writes very large and very small numbers with an exponent. */
export function numberFormat(largest: number): { format?: string } {
  return largest >= 1e7 || (largest > 0 && largest < 1e-4) ? { format: '.4~e' } : {};
}
