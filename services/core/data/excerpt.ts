/** Some rows and the first columns of a value, for looking at one that is too large to fetch. */
import { selectColumns, selectRows } from './rearrange.js';
import { type LabelledArray, labelled, type Table } from './value.js';

export interface Window {
  first_row?: number;
  max_rows?: number;
  max_columns?: number;
}

const range = (first: number, end: number): Uint32Array =>
  new Uint32Array(Math.max(end - first, 0)).map((_, i) => first + i);

/** Further axes of an array are flattened into its columns, as in CSV. */
export function excerpt(value: LabelledArray | Table, window: Window): LabelledArray | Table {
  const { first_row: first = 0, max_rows = Number.POSITIVE_INFINITY, max_columns } = window;
  const end = first + max_rows;
  if (value.kind === 'table') {
    const columns = value.columns.slice(0, max_columns);
    return { kind: 'table', columns: columns.map(({ name, values }) => ({ name, values: values.slice(first, end) })) };
  }
  const { data, shape, labels } = value;
  const band = selectRows(data, range(first, Math.min(end, data.rows)));
  const kept = max_columns !== undefined && max_columns < data.cols ? selectColumns(band, range(0, max_columns)) : band;
  const columnLabels = shape.length === 2 ? labels[1]?.slice(0, max_columns) : null;
  const part = labelled(kept, labels[0]?.slice(first, end), columnLabels);
  return shape.length === 1 ? { ...part, shape: [kept.rows], labels: part.labels.slice(0, 1) } : part;
}
