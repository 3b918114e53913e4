/** What a file holds, as the kind of value that was asked for. */
import { graphOfMatrix, matrixOfGraph, tableOfMatrix } from '../data/convert.js';
import { zeros } from '../data/matrix.js';
import { selectColumns } from '../data/rearrange.js';
import {
  type Cell,
  type Collection,
  type Graph,
  type LabelledArray,
  labelled,
  rowCount,
  type Table,
  type Value,
} from '../data/value.js';
import { listSome, quote } from '../wording.js';
import { arrangeColumns, describeColumn, holdsIdentifiers } from './columns.js';
import { findEdgeColumns, GraphBuilder } from './graph.js';
import { checkShape } from './limits.js';
import type { DatasetKind, Reading } from './reading.js';
import { ambiguous, unreadable } from './refusals.js';
import { isMissing, isWord, parseNumber } from './text/cells.js';
import { edgeTable } from './write/edges.js';

/** A container stays a collection where a matrix is asked for: its `main` part stands for it. */
export function asKind(value: Value, kind: DatasetKind | undefined, reading: Reading): Value {
  if (kind === undefined || kind === value.kind || value.kind === 'document') return value;
  if (kind === 'collection') return { kind, parts: [{ name: 'X', value }], main: 'X' };
  if (value.kind === 'collection') return kind === 'matrix' ? value : asKind(partFor(value, kind), kind, reading);
  if (value.kind === 'graph') return kind === 'matrix' ? matrixOfGraph(value) : edgeTable(value);
  if (value.kind === 'table') return kind === 'matrix' ? matrixOfTable(value, reading) : graphOfTable(value, reading);
  if (value.shape.length > 2)
    throw unreadable(`An array of shape ${value.shape.join(' x ')} cannot be read as a ${kind}.`);
  if (kind === 'graph') return graphOfArray(value, reading);
  checkShape(reading.limits, value.shape);
  return tableOfMatrix(value);
}

function partFor({ parts, main }: Collection, kind: DatasetKind): Value {
  const fitting = parts.filter(({ value }) => value.kind === kind);
  const chosen = fitting.length === 1 ? fitting[0] : parts.find(({ name }) => kind === 'graph' && name === main);
  if (chosen) return chosen.value;
  const names = listSome(
    parts.map(({ name }) => name),
    20,
  );
  throw ambiguous(`The file has several parts. Name the ${kind} with part=, one of ${names}.`);
}

function numberOf(cell: Cell): number | undefined {
  if (typeof cell !== 'string') return cell === null ? Number.NaN : Number(cell);
  return isMissing(cell.trim()) ? Number.NaN : cell.includes(',') ? undefined : parseNumber(cell.trim(), 'point');
}

function notANumber({ columns }: Table, i: number, j: number, wayOut: string): Error {
  const { name, values } = columns[j];
  return unreadable(`Row ${i + 1}, ${describeColumn(j, name)}: ${quote(values[i])} is not a number. ${wayOut}`);
}

function matrixOfTable(table: Table, reading: Reading): LabelledArray {
  const { columns } = table;
  const names = columns.map(({ name }) => name);
  const cellsOf = (j: number): string[] => columns[j].values.slice(0, 1000).map((cell) => String(cell ?? ''));
  const holdsLabels = (j: number): boolean =>
    holdsIdentifiers(names[j], cellsOf(j)) ||
    (columns[j].values.every((cell) => typeof cell === 'string') && cellsOf(j).some(isWord));
  const { labelColumn, numberColumns: numeric } = arrangeColumns(
    { names, width: names.length, cellsOf, holdsLabels },
    reading,
  );
  const A = zeros(rowCount(table), numeric.length);
  for (const [k, j] of numeric.entries()) {
    for (const [i, cell] of columns[j].values.entries()) {
      const value = numberOf(cell);
      if (value === undefined) throw notANumber(table, i, j, `Pass drop_columns=${j + 1}, or upload with kind=table.`);
      A.values[i * A.cols + k] = value;
    }
  }
  const rowLabels = labelColumn === undefined ? null : columns[labelColumn].values.map((cell) => String(cell ?? ''));
  return labelled(
    A,
    rowLabels,
    numeric.map((j) => names[j]),
  );
}

function graphOfTable(table: Table, reading: Reading): Graph {
  const [first, ...rest] = table.columns;
  const isSquare = rest.length === rowCount(table) && rest.every(({ name }, k) => name === String(first.values[k]));
  const layout = reading.decide('graph_layout', () => (isSquare ? 'adjacency' : 'edges'));
  return layout === 'edges' ? graphOfEdges(table, reading) : graphOfAdjacency(matrixOfTable(table, reading));
}

function graphOfEdges(table: Table, reading: Reading): Graph {
  const { columns } = table;
  const names = columns.map(({ name }) => name);
  const holdsNumbers = (j: number): boolean =>
    columns[j].values.some((cell) => cell !== null && numberOf(cell) !== undefined);
  const { source, target, weight } = findEdgeColumns(names, names.length, holdsNumbers, reading);
  const builder = new GraphBuilder(reading);
  for (let i = 0; i < rowCount(table); i++) {
    const ends = [columns[source].values[i], columns[target].values[i]];
    if (ends.includes(null)) throw unreadable(`Row ${i + 1}: the edge lacks a node. Name it, or remove the row.`);
    const value = weight === undefined ? 1 : (numberOf(columns[weight].values[i]) ?? Number.NaN);
    if (Number.isNaN(value)) throw notANumber(table, i, weight ?? 0, 'Correct it, or pass weight_column=none.');
    builder.addEdge(String(ends[0]), String(ends[1]), value);
  }
  return builder.build();
}

function graphOfArray(array: LabelledArray, reading: Reading): Graph {
  const { rows, cols, sparse } = array.data;
  const isList = rows !== cols && !sparse && (cols === 2 || cols === 3);
  const layout =
    reading.detected.graph_layout ?? reading.decide('graph_layout', () => (isList ? 'edges' : 'adjacency'));
  return layout === 'edges' ? graphOfEdges(tableOfMatrix(array), reading) : graphOfAdjacency(array);
}

/** Columns are matched to rows by label, where both have labels. */
function graphOfAdjacency(array: LabelledArray): Graph {
  const {
    shape,
    data,
    labels: [rowLabels, columnLabels],
  } = array;
  if (shape[0] !== shape[1]) {
    throw unreadable(
      `An adjacency matrix must be square; found ${shape.join(' x ')}. See graph_layout and row_labels.`,
    );
  }
  if (!rowLabels || !columnLabels) return graphOfMatrix(array);
  // R's read.csv turns a column "HLA-A" into "HLA.A", and "7" into "X7".
  const mangled = (label: string): string => label.replace(/[^\p{L}\d_.]/gu, '.').replace(/^(?=[\d_])/, 'X');
  if (rowLabels.every((label, k) => [label, mangled(label)].includes(columnLabels[k]))) return graphOfMatrix(array);
  const positions = new Map(columnLabels.map((label, j) => [label, j]));
  const order = rowLabels.map((label) => {
    const position = positions.get(label);
    if (position !== undefined) return position;
    throw unreadable(`An adjacency matrix names each node on both axes, but row ${quote(label)} has no column.`);
  });
  return graphOfMatrix(labelled(selectColumns(data, order), rowLabels, rowLabels));
}
