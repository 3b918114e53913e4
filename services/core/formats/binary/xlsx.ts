/** Excel workbooks. Each sheet is rewritten as text, so that one set of rules finds titles, headers and labels. */
import { appendFileSync } from 'node:fs';
import type { Value } from '../../data/value.js';
import { listSome } from '../../wording.js';
import { lenientPart } from '../lenient-part.js';
import { checkLimit } from '../limits.js';
import { readParts } from '../parts.js';
import type { Reading } from '../reading.js';
import { blamingFile } from '../refusals.js';
import { Source } from '../source.js';
import { spellDate } from '../text/cells.js';
import { Grid } from '../text/grid.js';
import { readGrid } from '../text/index.js';
import { DELIMITERS, QUOTES } from '../text/rows.js';

const DIALECT = { delimiter: DELIMITERS.tab, quote: QUOTES.double };

/** The library holds every cell of a sheet, empty or not, as an object that costs many times a number. */
const CELL_COST = 20;

/** `files` are the unpacked contents of `source`. */
export async function readXlsx(source: Source, files: readonly Source[], reading: Reading): Promise<Value> {
  for (const file of files) if (/^xl\/worksheets\/[^/]+\.xml$/.test(file.name)) surveySheet(file, reading);
  const { default: readWorkbook } = await import('read-excel-file/node');
  const sheets = await blamingFile('xlsx', () => readWorkbook(source.path));
  const parts = sheets
    .filter(({ data }) => data.length > 0)
    .map(({ sheet, data }) => ({
      name: sheet,
      read: (chosen: Reading) => readGrid(new Grid(asText(data, chosen), chosen, { dialect: DIALECT })),
    }));
  return readParts(
    parts.map((part) => lenientPart(part.name, part.read, parts.length, reading)),
    reading,
  );
}

/** Checks the extent of a sheet before it is loaded, and finds the cells that the library silently leaves empty. */
function surveySheet(file: Source, reading: Reading): void {
  let [rows, cols, rest] = [0, 0, ''];
  const valueless: string[] = [];
  for (const block of file.blocks()) {
    const cells = (rest + block.toString('latin1')).split(/<(?:\w+:)?c /);
    rest = `<c ${cells.at(-1)?.slice(0, 1000)}`;
    for (const cell of cells) {
      const [, letters, row] = /^[^>]*\br="([A-Z]+)(\d+)"[^>]*>/.exec(cell) ?? [];
      if (!letters) continue;
      rows = Math.max(rows, Number(row));
      cols = Math.max(
        cols,
        [...letters].reduce((column, letter) => 26 * column + letter.charCodeAt(0) - 64, 0),
      );
      const isFaulty = /^[^>]*\bt="e"/.test(cell) || /^[^>]*><f[ >].*?<\/f>(<v ?\/>|<v><\/v>)?<\/c>/.test(cell);
      if (isFaulty && valueless.length < 100 && valueless.at(-1) !== letters + row) valueless.push(letters + row);
    }
  }
  checkLimit({ ...reading.limits, maxCells: Math.floor(reading.limits.maxCells / CELL_COST) }, 'maxCells', rows * cols);
  if (valueless.length === 0) return;
  reading.warn(
    'cells_without_value',
    `These cells hold an error, or a formula that was never computed, and were read as missing: ${listSome(valueless)}.`,
  );
}

function asText(rows: readonly unknown[][], reading: Reading): Source {
  const path = reading.scratchPath();
  // Numbers typed as text may have decimal commas; true numbers must then be spelled alike.
  const hasCommas = rows.some((row) =>
    row.some((cell) => typeof cell === 'string' && /^-?\d+,(\d{1,2}|\d{4,})$/.test(cell)),
  );
  const mark = (reading.option('decimal') ?? (hasCommas ? 'comma' : 'point')) === 'comma' ? ',' : '.';
  const spell = (cell: unknown): string => {
    if (cell instanceof Date) return spellDate(cell);
    if (typeof cell === 'number') return String(cell).replace('.', mark);
    const text = String(cell ?? '');
    return /["\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  for (let first = 0; first < rows.length; first += 256) {
    appendFileSync(
      path,
      rows
        .slice(first, first + 256)
        .map((row) => `${row.map(spell).join('\t')}\n`)
        .join(''),
    );
  }
  return new Source(path, '');
}
