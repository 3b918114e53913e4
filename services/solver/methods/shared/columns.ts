/** Reading the columns of a table, or a vector, as labels or numbers. `field` names the input in messages. */
import { tableOfMatrix } from '../../../core/data/convert.js';
import type { TableSummary } from '../../../core/data/summary.js';
import { type Cell, type Column, type LabelledArray, rowCount, type Table } from '../../../core/data/value.js';
import { invalidInput } from '../../../core/errors.js';
import { listSome, quote, suggest } from '../../../core/wording.js';
import type { Axis } from './align.js';

function noSuchColumn(field: string, name: string, known: readonly string[]): Error {
  return invalidInput(`${field} has no column ${quote(name)}. ${suggest(name, known)}`);
}

export function findColumn({ columns }: Table, name: string, field: string): Column {
  const names = columns.map((column) => column.name);
  if (!names.includes(name)) throw noSuchColumn(field, name, names);
  return columns[names.indexOf(name)];
}

/** For `resolve`: refuses an empty table, or one that lacks a named column, before the run is queued. */
export function checkTable({ shape, columns }: TableSummary, names: readonly (string | null)[], field: string): void {
  if (shape.includes(0)) throw invalidInput(`${field} is empty: its shape is ${shape.join(' x ')}.`);
  for (const name of names)
    if (name !== null && columns && !columns.includes(name)) throw noSuchColumn(field, name, columns);
}

const isEmpty = (cell: Cell): boolean => cell === null || (typeof cell === 'string' && cell.trim() === '');

/** Cells as text, so that 1 and "1" are one label. An empty cell is null. */
export function columnLabels({ values }: Column): (string | null)[] {
  return values.map((cell) => (isEmpty(cell) ? null : String(cell)));
}

/** Cells as text, none of which may be empty. */
export function columnIds(column: Column, field: string): string[] {
  const ids = columnLabels(column);
  if (!ids.includes(null)) return ids as string[];
  throw invalidInput(`${cellName(field, column, ids.indexOf(null))} is empty. Give every row an id.`);
}

/** Cells as finite numbers. An empty cell is NaN if `missing` allows it. */
export function columnNumbers(column: Column, field: string, { missing = false } = {}): Float64Array {
  return Float64Array.from(column.values, (cell, i) => {
    const number = isEmpty(cell) ? Number.NaN : Number(cell);
    if (Number.isFinite(number) || (missing && isEmpty(cell))) return number;
    const found = isEmpty(cell) ? 'an empty cell' : quote(cell);
    throw invalidInput(`${cellName(field, column, i)} must be a finite number; found ${found}.`);
  });
}

function cellName(field: string, { name }: Column, i: number): string {
  return `${field}, column ${quote(name)}, row ${i + 1}`;
}

export interface ColumnChoice {
  /** The column of values. By default the only one beside the ids, or else the first of `usualNames`. */
  column?: string | null;
  usualNames?: readonly string[];
  /** The parameter that sets `column`, for messages. */
  parameter?: string;
  /** The column of ids. By default the first, unless that holds the values; false for none. */
  idColumn?: string | null | false;
}

/** One value a sample, from a vector or from a table such as (sample, label), with the axis to `align` it by. */
export function sampleColumn(
  input: Table | LabelledArray,
  field: string,
  choice: ColumnChoice = {},
): { axis: Axis; column: Column } {
  const table = input.kind === 'table' ? input : tableOfMatrix(input);
  const { idColumn } = choice;
  const namedIds = typeof idColumn === 'string' ? findColumn(table, idColumn, field) : undefined;
  const column = chooseColumn(table, namedIds ?? table.columns[0], field, choice);
  const ids = namedIds ?? (idColumn === false || column === table.columns[0] ? undefined : table.columns[0]);
  return { axis: { name: field, length: rowCount(table), labels: ids ? columnIds(ids, field) : null }, column };
}

function chooseColumn(table: Table, ids: Column, field: string, choice: ColumnChoice): Column {
  if (choice.column != null) return findColumn(table, choice.column, field);
  const candidates = table.columns.length === 1 ? table.columns : table.columns.filter((column) => column !== ids);
  if (candidates.length === 1) return candidates[0];
  const names = candidates.map(({ name }) => name);
  const usual = choice.usualNames?.find((name) => names.includes(name));
  if (usual !== undefined) return candidates[names.indexOf(usual)];
  const remedy = choice.parameter ? `Name one in ${choice.parameter}.` : 'Keep the ids and one of them.';
  throw invalidInput(`${field} has several columns that could be meant: ${listSome(names, 20)}. ${remedy}`);
}
