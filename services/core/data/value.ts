/** What a dataset, a method's input or an artifact holds. */
import { dense, type Floats, type Matrix, type Sparse } from './matrix.js';
import { transpose } from './rearrange.js';

export type Labels = readonly string[] | null;

/** Numbers on any number of axes. */
export interface LabelledArray {
  kind: 'matrix';
  shape: number[];
  /** The first axis by all the others flattened in row-major order; a vector is one column. */
  data: Matrix;
  /** One entry an axis. */
  labels: Labels[];
}

/** An undirected graph stores each edge in both directions, and a self-loop once. */
export interface Graph {
  kind: 'graph';
  nodes: readonly string[];
  adjacency: Sparse;
  directed: boolean;
}

export type Cell = string | number | boolean | null;

export interface Column {
  name: string;
  values: readonly Cell[];
}

export interface Table {
  kind: 'table';
  columns: Column[];
}

/** Named parts, such as the layers of an .h5ad file. A name may hold slashes: `layers/counts`. */
export interface Collection {
  kind: 'collection';
  parts: { name: string; value: Value }[];
  /** The part that stands for the whole where a method wants a single matrix. */
  main?: string;
}

export type Json = Cell | Json[] | { [key: string]: Json };

/** Structured results that are no array or table, such as a tree. */
export interface Document {
  kind: 'document';
  content: Json;
  /** The same content in further formats, by format name: `xml`, `newick`. */
  renditions?: Record<string, { mediaType: string; text: string }>;
}

export type Value = LabelledArray | Graph | Table | Collection | Document;

export function labelled(data: Matrix, rowLabels: Labels = null, columnLabels: Labels = null): LabelledArray {
  return { kind: 'matrix', shape: [data.rows, data.cols], data, labels: [rowLabels, columnLabels] };
}

/** A dense array of any number of axes over row-major `values`. */
export function labelledArray(shape: number[], values: Floats, labels: Labels[] = []): LabelledArray {
  const cols = shape.slice(1).reduce((size, length) => size * length, 1);
  const data = dense(shape[0], cols, values);
  return { kind: 'matrix', shape, data, labels: shape.map((_, axis) => labels[axis] ?? null) };
}

export function labelledVector(values: ArrayLike<number>, labels: Labels = null): LabelledArray {
  return labelledArray([values.length], Float64Array.from(values), [labels]);
}

export function transposeLabelled(array: LabelledArray): LabelledArray {
  return labelled(transpose(array.data), array.labels[1] ?? null, array.labels[0]);
}

/** `prefix_1`, `prefix_2`, …: labels for an axis that a method creates. */
export function numberedLabels(prefix: string, count: number): string[] {
  return Array.from({ length: count }, (_, i) => `${prefix}_${i + 1}`);
}

/** The labels of an axis, or its 0-based positions where it has none. */
export function labelsOrPositions(array: LabelledArray, axis: number): readonly string[] {
  return array.labels[axis] ?? Array.from({ length: array.shape[axis] }, (_, i) => String(i));
}

export function selectLabels(labels: Labels, positions: ArrayLike<number>): Labels {
  return labels && Array.from(positions, (position) => labels[position]);
}

/** A table from named columns. NaN becomes null. */
export function table(columns: Record<string, ArrayLike<Cell>>): Table {
  return {
    kind: 'table',
    columns: Object.entries(columns).map(([name, cells]) => ({
      name,
      values: Array.from(cells, (cell) => (Number.isNaN(cell) ? null : cell)),
    })),
  };
}

/** A table from one object a row; `names` fixes the columns, also when there is no row. */
export function tableOfRecords<R extends object>(names: readonly (keyof R & string)[], records: readonly R[]): Table {
  return table(
    Object.fromEntries(names.map((name) => [name, records.map((record) => (record[name] ?? null) as Cell)])),
  );
}

export function rowCount({ columns }: Table): number {
  return columns[0]?.values.length ?? 0;
}

export function collection(parts: Record<string, Value>): Collection {
  return { kind: 'collection', parts: Object.entries(parts).map(([name, value]) => ({ name, value })) };
}
