/** GCT 1.2 and 1.3: a version, the sizes, and a tab-separated matrix with annotations beside and above it. */
import type { LabelledArray, Table } from '../../data/value.js';
import { quote } from '../../wording.js';
import type { Reading } from '../reading.js';
import { damaged, unreadable } from '../refusals.js';
import type { Source } from '../source.js';
import { Grid } from './grid.js';
import { Lines } from './lines.js';
import { readMatrix } from './matrix.js';
import { DELIMITERS, isEmptyRow, QUOTES, type Row, takeRow } from './rows.js';
import { readTable } from './table.js';

export const GCT_START = /^"?#1\.[23]"?\s*[\r\n]\s*"?\d+"?\s+"?\d/;
const DIALECT = { delimiter: DELIMITERS.tab, quote: QUOTES.double };

/** As a table, the file also gives its row annotations. */
export function readGct(source: Source, reading: Reading): LabelledArray | Table {
  const lines = new Lines(source, reading.limits);
  const next = (): Row => {
    while (lines.hasMore()) {
      const row = takeRow(lines, DIALECT);
      if (!isEmptyRow(row)) return row;
    }
    throw damaged('GCT', 'it ends before its data');
  };
  const [version, sizes, header] = [next(), next(), next()];
  const numbers = sizes.cells.join(' ').trim().split(/\s+/).map(Number);
  const [rows, cols, rowAnnotations = Number(version.cells[0] === '#1.2'), columnAnnotations = 0] = numbers;
  if (!/^#1\.[23]$/.test(version.cells[0]) || numbers.length < 2 || !numbers.every((size) => size >>> 0 === size)) {
    throw unreadable(`A GCT file begins with "#1.2" or "#1.3" and a line of sizes; found ${quote(version.cells[0])}.`);
  }
  const width = 1 + rowAnnotations + cols;
  const names = header.cells.slice(0, width);
  if (names.length < width || header.cells.slice(width).some(Boolean)) {
    throw unreadable(
      `Line ${sizes.line} announces ${cols} samples, but line ${header.line} names ${header.cells.length - 1 - rowAnnotations}.`,
    );
  }
  if (reading.kind === 'table')
    return readTable(new Grid(source, reading, { dialect: DIALECT, place: { firstLine: header.line, width } }));
  for (let k = 0; k < columnAnnotations; k++) next();
  const grid = new Grid(source, reading, { dialect: DIALECT, place: { firstLine: lines.line, width } });
  const numberColumns = Array.from({ length: cols }, (_, j) => 1 + rowAnnotations + j);
  const array = readMatrix(grid, { hasHeader: false, names, labelColumn: 0, numberColumns });
  if (array.shape[0] !== rows)
    throw damaged('GCT', `line ${sizes.line} announces ${rows} rows, and ${array.shape[0]} follow`);
  return array;
}
