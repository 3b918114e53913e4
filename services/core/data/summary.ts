/** The few facts about a value that decide whether a run can start. They are stored, so no data is read to check. */
import { type Matrix, type Precision, precisionOf } from './matrix.js';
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

function summarizeNumbers(kind: 'matrix' | 'graph', A: Matrix, shape: number[], labels: Labels[]): NumbersSummary {
  const { values } = A;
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
  const cellAt = (at: number): CellAt | null =>
    at < 0 ? null : { where: describeCell(locate(A, shape, at), labels), value: String(values[at]) };
  return {
    kind,
    shape,
    sparse: A.sparse,
    precision: precisionOf(A),
    labelled: labels.map((axis) => axis !== null),
    stored: values.length,
    nonZeros,
    missing,
    firstNegative: cellAt(negativeAt),
    firstMissing: cellAt(missingAt),
    firstInfinite: cellAt(infiniteAt),
  };
}

function locate(A: Matrix, shape: number[], at: number): number[] {
  let flat = A.sparse ? (A.indptr.findIndex((start) => start > at) - 1) * A.cols + A.indices[at] : at;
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
