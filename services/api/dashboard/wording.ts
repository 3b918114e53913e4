/** Numbers, times and shapes as people read them. */
import type { Dataset, Run } from './service.js';

export const formatCount = (count: number): string => count.toLocaleString('en');

export function formatValue(value: unknown): string {
  if (value === null || value === undefined) return '–';
  if (typeof value === 'number') return String(Number.isInteger(value) ? value : Number(value.toPrecision(5)));
  if (Array.isArray(value)) return value.map(formatValue).join(', ');
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

export function formatShape({ kind, shape, sparse }: Pick<Dataset, 'kind' | 'shape' | 'sparse'>): string {
  if (kind === 'graph') return `graph of ${formatCount(shape[0])} nodes`;
  return [shape.map(formatCount).join(' × '), sparse && 'sparse', kind].filter(Boolean).join(' ');
}

export function formatDuration({ started_at, finished_at }: Run): string {
  if (!started_at) return '–';
  const seconds = Math.max((finished_at ? Date.parse(finished_at) : Date.now()) - Date.parse(started_at), 0) / 1000;
  if (seconds < 100) return `${seconds.toFixed(seconds < 10 ? 2 : 0)} s`;
  return seconds < 6000 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

export const formatTime = (time: string): string =>
  new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });

export const runTitle = ({ name, method, id }: Run): string => name ?? `${method} ${id.slice(-5)}`;

export const datasetTitle = ({ filename, id }: Dataset): string => filename ?? id;
