/** Which columns of a table are its text and its ids. */
import type { Column, Table } from '../../../core/data/value.js';
import { invalidInput } from '../../../core/errors.js';
import { argmax } from '../../numerics/statistics/order.js';
import { axisOfLabels, positionsByLabel } from '../shared/align.js';
import { columnIds, columnLabels, findColumn } from '../shared/columns.js';
import type { VectorizeParams } from './spec.js';

const FIELD = 'inputs.documents';
const USUAL_TEXT = /^(title|abstract|text|body|content)$/i;

export function textColumns(documents: Table, { text_columns: names }: VectorizeParams): Column[] {
  if (names !== null) return [...new Set([names].flat())].map((name) => findColumn(documents, name, FIELD));
  const usual = documents.columns.filter(({ name }) => USUAL_TEXT.test(name));
  if (usual.length > 0) return usual;
  const words = documents.columns.map(({ values }) =>
    values.reduce((total: number, cell) => total + (typeof cell === 'string' ? cell.split(' ').length : 0), 0),
  );
  if (words.some((count) => count > 0)) return [documents.columns[argmax(words)]];
  throw invalidInput(`${FIELD} has no column of text. Upload the documents with kind=table.`);
}

export function documentIds(
  documents: Table,
  texts: readonly Column[],
  { id_column: name }: VectorizeParams,
): { name: string; ids: string[] } | undefined {
  if (name !== null) {
    const ids = columnIds(findColumn(documents, name, FIELD), FIELD);
    return { name, ids: [...positionsByLabel(axisOfLabels(ids, `params.id_column of ${FIELD}`)).keys()] };
  }
  const candidates = [...documents.columns.filter((column) => /^id$/i.test(column.name)), documents.columns[0]];
  const found = candidates.find((column) => {
    const distinct = new Set(columnLabels(column));
    return !texts.includes(column) && !distinct.has(null) && distinct.size === column.values.length;
  });
  return found && { name: found.name, ids: columnIds(found, FIELD) };
}
