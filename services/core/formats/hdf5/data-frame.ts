/** The `obs` and `var` tables of AnnData, in each encoding that it has had. */
import type { Cell, Column, Table } from '../../data/value.js';
import { quote } from '../../wording.js';
import { suffixRepeats } from '../labels.js';
import type { ReadLimits } from '../limits.js';
import { damaged } from '../refusals.js';
import {
  attribute,
  type Dataset,
  datasetIn,
  holdsNumbers,
  holdsRecords,
  holdsTexts,
  holdsTruths,
  isDataset,
  type Member,
  memberOf,
  membersOf,
  readElements,
  readNumbers,
  shapeOf,
} from './members.js';

export interface DataFrame {
  index: string[];
  columns: Column[];
}

/** The index is the first column, `label`, with repeats numbered as on the matrix that it belongs to. */
export function tableOfFrame({ index, columns }: DataFrame): Table {
  const isTaken = columns.some(({ name }) => name === 'label');
  return { kind: 'table', columns: [{ name: isTaken ? '_index' : 'label', values: suffixRepeats(index) }, ...columns] };
}

export function isDataFrame(member: Member): boolean {
  return isDataset(member) ? holdsRecords(member) : attribute(member, '_index').length > 0;
}

export function readDataFrame(frame: Member, limits: ReadLimits): DataFrame {
  const [indexColumn, ...columns] = isDataset(frame) ? recordColumns(frame, limits) : groupColumns(frame, limits);
  const index = indexColumn.values.map((cell) => String(cell ?? ''));
  const uneven = columns.find(({ values }) => values.length !== index.length);
  if (uneven) throw damaged('HDF5', `column ${quote(uneven.name)} of ${quote(frame.path)} has the wrong length`);
  return { index, columns };
}

function cellOf(element: unknown): Cell {
  if (typeof element === 'string') return element;
  const value = Number(element);
  return Number.isNaN(value) ? null : value;
}

/** Before version 0.7, a table was one dataset of records that began with the index. */
function recordColumns(dataset: Dataset, limits: ReadLimits): Column[] {
  const records = readElements(dataset, limits) as unknown[][];
  return (dataset.metadata.compound_type?.members ?? []).map(({ name, enum_type }, j) => ({
    name,
    values: records.map((record) => (enum_type ? Number(record[j]) !== 0 : cellOf(record[j]))),
  }));
}

function groupColumns(frame: Member, limits: ReadLimits): Column[] {
  const indexName = String(attribute(frame, '_index')[0] ?? '_index');
  const members = new Map(membersOf(frame));
  const oldCategories = members.get('__categories');
  members.delete('__categories');
  const names = new Set([indexName, ...attribute(frame, 'column-order').map(String), ...members.keys()]);
  const columns = [...names].flatMap((name) => {
    const member = members.get(name);
    const values = member && readColumn(member, memberOf(oldCategories, name), limits);
    return values ? [{ name, values }] : [];
  });
  if (columns[0]?.name !== indexName) throw damaged('HDF5', `${quote(frame.path)} lacks its row names`);
  return columns;
}

/** Undefined for what is no column of plain cells. */
function readColumn(member: Member, oldCategories: Member | undefined, limits: ReadLimits): Cell[] | undefined {
  const categories = oldCategories ?? memberOf(member, 'categories');
  if (categories) {
    const codes = readNumbers(isDataset(member) ? member : datasetIn(member, 'codes'), limits);
    const meanings = readPlainColumn(categories, limits) ?? [];
    return Array.from(codes, (code) => meanings[code] ?? null);
  }
  return readPlainColumn(member, limits);
}

function readPlainColumn(member: Member, limits: ReadLimits): Cell[] | undefined {
  const dataset = isDataset(member) ? member : memberOf(member, 'values');
  if (!isDataset(dataset) || shapeOf(dataset).length > 1 || !(holdsTexts(dataset) || holdsNumbers(dataset)))
    return undefined;
  const mask = memberOf(member, 'mask');
  const isMissing = isDataset(mask) ? readNumbers(mask, limits) : [];
  const convert = holdsTruths(dataset) ? Boolean : cellOf;
  return readElements(dataset, limits).map((element, i) => (isMissing[i] ? null : convert(element)));
}
