/** Tables in JSON: by rows, by records or by columns. */
import type { Cell, Column, Table } from '../../data/value.js';
import { checkShape } from '../limits.js';
import type { Reading } from '../reading.js';
import { unreadable } from '../refusals.js';
import { isFields, isText, wrongNode } from './nodes.js';
import { type Fields, type Node, plainJson } from './parser.js';

/** A list or object within a cell stays JSON text. */
function cellOf(node: Node | undefined): Cell {
  return typeof node === 'object' && node !== null ? JSON.stringify(plainJson(node)) : (node ?? null);
}

/** pandas writes its index even where that only counts the rows. */
function indexColumn(index: Node[] | undefined): Column[] {
  if (!index || index.every((key, k) => String(key) === String(k))) return [];
  return [{ name: 'label', values: index.map((key) => String(cellOf(key))) }];
}

/** Without `names`, a first row of texts above numbers is the header. */
export function tableOfRows(rows: Node[], names: Node[] | undefined, reading: Reading, index?: Node[]): Table {
  const [first, second] = rows;
  if (!names && Array.isArray(first)) {
    const looksLikeHeader = first.every(isText) && Array.isArray(second) && !second.every(isText);
    if (reading.decide('header', () => looksLikeHeader)) return tableOfRows(rows.slice(1), first, reading);
    return tableOfRows(
      rows,
      Array.from(first, (_, j) => `column_${j + 1}`),
      reading,
    );
  }
  const width = names?.length ?? 0;
  if (index && index.length !== rows.length)
    throw unreadable(`index has ${index.length} entries for ${rows.length} rows.`);
  const lists = rows.map((row, i) => {
    if (Array.isArray(row) && row.length === width) return row;
    throw wrongNode(`Row ${i + 1}`, `a list of ${width} cells`, row);
  });
  const columns = (names ?? []).map((name, j) => ({
    name: String(cellOf(name)),
    values: lists.map((row) => cellOf(row[j])),
  }));
  return { kind: 'table', columns: [...indexColumn(index), ...columns] };
}

/** One object a row. A key that a row lacks is a missing value. */
export function tableOfObjects(nodes: Node[], reading: Reading): Table {
  const names = new Set<string>();
  const records = nodes.map((node, i) => {
    if (!isFields(node)) throw wrongNode(`Record ${i + 1}`, 'an object, like the first', node);
    for (const name of node.keys()) names.add(name);
    return node;
  });
  checkShape(reading.limits, [records.length, names.size]);
  const columns = [...names].map((name) => ({ name, values: records.map((record) => cellOf(record.get(name))) }));
  return { kind: 'table', columns };
}

/** Each field is a column: a list of cells, or an object of them by row label. */
export function tableOfColumns(fields: Fields, reading: Reading): Table {
  const nodes = [...fields.values()];
  if (nodes.length > 0 && nodes.every(isFields)) {
    const index = [...new Set(nodes.flatMap((column) => [...column.keys()]))];
    checkShape(reading.limits, [index.length, nodes.length]);
    const columns = [...fields.keys()].map((name, j) => ({
      name,
      values: index.map((key) => cellOf(nodes[j].get(key))),
    }));
    return { kind: 'table', columns: [...indexColumn(index), ...columns] };
  }
  if (nodes.length > 0 && nodes.every(Array.isArray)) {
    const columns = [...fields.keys()].map((name, j) => {
      if (nodes[j].length === nodes[0].length) return { name, values: nodes[j].map(cellOf) };
      throw wrongNode(`Column ${j + 1}`, `a list of ${nodes[0].length} cells, like the first`, nodes[j]);
    });
    return { kind: 'table', columns };
  }
  if (nodes.length > 0 && reading.kind === 'table') return tableOfObjects([fields], reading);
  throw unreadable(
    'The JSON is no array or table. Send nested rows such as [[1, 2], [3, 4]], an object with "values" and ' +
      'optional "row_labels" and "column_labels", one with "columns" and "rows", or a list of records.',
  );
}
