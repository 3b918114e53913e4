/** The few facts about a value that decide whether a run can start. They are stored, so no data is read to check. */
import { type Floats, type Matrix, type Precision, precisionOf } from './matrix.js';
import { rowBlocks, type StreamedArray, type StreamedMatrix } from './row-blocks.js';
import { type Labels, rowCount, type Value } from './value.js';

/** A cell as a message names it, by 1-based position and by label. */
export interface CellAt {
  where: string;
  value: string;
}

export interface NumbersSummary {
  kind: 'matrix' | 'graph';
  shape: number[];
  sparse: boolean;
  precision: Precision;
  /** Whether each axis has labels. */
  labelled: boolean[];
  /** Entries held in memory: all of them if dense. */
  stored: number;
  nonZeros: number;
  missing: number;
  firstNegative: CellAt | null;
  firstMissing: CellAt | null;
  firstInfinite: CellAt | null;
  /** Of an input that is made in memory from what is stored, such as a transpose. */
  isDerived?: true;
}

export interface TableSummary {
  kind: 'table';
  shape: number[];
  /** Null for a matrix that serves as a table. */
  columns: string[] | null;
  /** If any cell is `true`: how many are in each column, such as a mask; null for a column without one. */
  trueCounts?: (number | null)[];
}

export interface CollectionSummary {
  kind: 'collection';
  parts: { name: string; summary: Summary }[];
  main?: string;
}

export type Summary = NumbersSummary | TableSummary | CollectionSummary | { kind: 'document' };

export function summarize(value: Value): Summary {
  switch (value.kind) {
    case 'matrix':
      return summarizeNumbers('matrix', value.data, value.shape, value.labels);
    case 'graph': {
      const { adjacency, nodes } = value;
      return summarizeNumbers('graph', adjacency, [nodes.length, nodes.length], [nodes, nodes]);
    }
    case 'table': {
      const columns = value.columns.map(({ name }) => name);
      const trueCounts = value.columns.map(({ values }) => values.filter((cell) => cell === true).length || null);
      const shape = [rowCount(value), columns.length];
      return { kind: 'table', shape, columns, ...(trueCounts.some(Boolean) && { trueCounts }) };
    }
    case 'collection': {
      const parts = value.parts.map((part) => ({ name: part.name, summary: summarize(part.value) }));
      return { kind: 'collection', parts, main: value.main };
    }
    case 'document':
      return { kind: 'document' };
  }
}

export function summarizeStreamed({ data, shape, labels }: StreamedArray): NumbersSummary {
  return summarizeNumbers('matrix', data, shape, labels);
}

function summarizeNumbers(
  kind: 'matrix' | 'graph',
  A: StreamedMatrix,
  shape: number[],
  labels: Labels[],
): NumbersSummary {
  const summary: NumbersSummary = {
    kind,
    shape,
    sparse: A.sparse,
    precision: precisionOf(A),
    labelled: labels.map((axis) => axis !== null),
    stored: A.values.length,
    nonZeros: 0,
    missing: 0,
    firstNegative: null,
    firstMissing: null,
    firstInfinite: null,
  };
  for (const { first, X } of rowBlocks(A)) {
    const { nonZeros, missing, negativeAt, missingAt, infiniteAt } = inspect(X.values);
    const cellAt = (at: number): CellAt | null =>
      at < 0 ? null : { where: describeCell(locate(X, first, shape, at), labels), value: String(X.values[at]) };
    summary.nonZeros += nonZeros;
    summary.missing += missing;
    summary.firstNegative ??= cellAt(negativeAt);
    summary.firstMissing ??= cellAt(missingAt);
    summary.firstInfinite ??= cellAt(infiniteAt);
  }
  return summary;
}

function inspect(values: Floats): Record<'nonZeros' | 'missing' | 'negativeAt' | 'missingAt' | 'infiniteAt', number> {
  let [nonZeros, missing, negativeAt, missingAt, infiniteAt] = [0, 0, -1, -1, -1];
  for (let at = values.length - 1; at >= 0; at--) {
    const value = values[at];
    if (value >= 0 && value < Number.POSITIVE_INFINITY) {
      nonZeros += +(value > 0);
    } else if (Number.isNaN(value)) {
      missing++;
      missingAt = at;
    } else {
      nonZeros++;
      if (Number.isFinite(value)) negativeAt = at;
      else infiniteAt = at;
    }
  }
  return { nonZeros, missing, negativeAt, missingAt, infiniteAt };
}

/** The position in the whole of an entry of the block that starts at row `first`. */
function locate(A: Matrix, first: number, shape: number[], at: number): number[] {
  const within = A.sparse ? (A.indptr.findIndex((start) => start > at) - 1) * A.cols + A.indices[at] : at;
  let flat = first * A.cols + within;
  const position = shape.map(() => 0);
  for (let axis = shape.length - 1; axis >= 0; axis--) {
    position[axis] = flat % shape[axis];
    flat = Math.floor(flat / shape[axis]);
  }
  return position;
}

/** `row 3 ("gene7"), column 2`, from 0-based indices. */
export function describeCell(position: readonly number[], labels: readonly Labels[]): string {
  const describeAxis = (index: number, axis: number): string => {
    const name = position.length <= 2 ? ['row', 'column'][axis] : `axis ${axis + 1} position`;
    const label = labels[axis]?.[index];
    return `${name} ${index + 1}${label === undefined ? '' : ` (${JSON.stringify(label)})`}`;
  };
  return position.map(describeAxis).join(', ');
}
