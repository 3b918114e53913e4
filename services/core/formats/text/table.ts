/** A text table as columns of numbers, truth values or text. */
import type { Cell, Table } from '../../data/value.js';
import { listSome } from '../../wording.js';
import { describeColumn, namesIdentifiers, patternOf } from '../columns.js';
import { checkShape } from '../limits.js';
import type { Reading } from '../reading.js';
import { type DecimalMark, isMissing, isNumber, isWord, missingSpellings, parseBoolean, parseNumber } from './cells.js';
import { findDecimalMark } from './decimal-mark.js';
import type { Grid } from './grid.js';
import { headerNames } from './matrix-layout.js';
import type { Row } from './rows.js';

/** Among words only these stand for a missing value: "none", "null" and "-" are ordinary text there. */
const MISSING_TEXT = new Set(['', 'NA', 'N/A', '#N/A', 'NaN', '<NA>', 'NULL', '\\N']);
const LIST_HEADING = /^(terms?|words?|texts?|titles?|abstracts?|documents?|values?|class|clusters?|x|V1)$/i;

/** `wanted` lists the columns to read; by default, all. */
export function readTable(grid: Grid, wanted = Array.from({ length: grid.width }, (_, j) => j)): Table {
  const { reading, commentNames, sample } = grid;
  const given = reading.option('header');
  const isNamedByComment = given !== false && commentNames !== undefined && sample[0].cells.some(isNumber);
  const hasHeader = !isNamedByComment && (given ?? isTableHeader(grid));
  const names = hasHeader ? headerNames(grid, sample[0]) : isNamedByComment ? commentNames : [];
  reading.detected.header = names.length > 0;

  const texts = readTexts(grid, hasHeader, wanted);
  const spellings = missingSpellings(reading);
  const isAbsent = (text: string): boolean => (spellings ? spellings.has(text) : isMissing(text));
  const present = texts.map((column) => column.filter((text) => text !== null && !isAbsent(text.trim())) as string[]);
  const numeric = texts.flatMap((_, j) => (present[j].every(isQuantity) ? [j] : []));
  const mark =
    findDecimalMark(
      grid,
      hasHeader,
      numeric.map((k) => wanted[k]),
    ) ?? 'point';
  const columns = texts.map((column, j) => {
    const parse = parserFor(present[j], numeric.includes(j), mark);
    if (!parse) warnOfStrayText(present[j], describeColumn(wanted[j], names[wanted[j]]), reading);
    const values = parse ? column.map((text) => (text === null || isAbsent(text.trim()) ? null : parse(text))) : column;
    return { name: names[wanted[j]] || (hasHeader && j === 0 ? 'label' : `column_${wanted[j] + 1}`), values };
  });
  return { kind: 'table', columns };
}

function warnOfStrayText(texts: string[], column: string, reading: Reading): void {
  const strays = texts.filter((text) => !isNumber(text.trim()));
  if (strays.length === 0 || strays.length > texts.length / 3) return;
  const examples = listSome([...new Set(strays)], 3);
  reading.warn('mixed_column', `Most of ${column} is numbers, but ${examples} is not, so all of it was read as text.`);
}

/** As numbers, `007` and long identifiers would lose digits. */
function isQuantity(text: string): boolean {
  const isInexact = /^\d{16,}$/.test(text) && String(Number(text)) !== text;
  return isNumber(text.trim()) && !/^0\d/.test(text) && !isInexact;
}

function parserFor(texts: string[], isNumeric: boolean, mark: DecimalMark): ((text: string) => Cell) | undefined {
  const asNumber = (text: string): Cell => parseNumber(text.trim(), mark) ?? null;
  if (isNumeric && texts.every((text) => asNumber(text) !== null)) return asNumber;
  const asBoolean = (text: string): Cell => parseBoolean(text) ?? null;
  return texts.every((text) => asBoolean(text) !== null) ? asBoolean : undefined;
}

function readTexts(grid: Grid, hasHeader: boolean, wanted: number[]): (string | null)[][] {
  const { reading, width } = grid;
  // In a list of words, every word counts.
  const missing = missingSpellings(reading) ?? (width === 1 && !hasHeader ? new Set(['']) : MISSING_TEXT);
  const columns = wanted.map((): (string | null)[] => []);
  const shortLines: number[] = [];
  for (const row of grid.rows(hasHeader)) {
    if (row.cells.length > width) throw grid.wrongWidth(row);
    if (row.cells.length < width) shortLines.push(row.line);
    for (const [k, j] of wanted.entries()) {
      const text = row.cells[j] ?? '';
      columns[k].push(text === '' || (missing.has(text) && !row.quoted[j]) ? null : text);
    }
    checkShape(reading.limits, [columns[0].length, width]);
  }
  if (shortLines.length > 0) {
    reading.warn(
      'short_rows',
      `These lines have fewer than ${width} cells; the rest are missing: ${listSome(shortLines)}.`,
    );
  }
  return columns;
}

function isTableHeader({ sample: [first, ...body], width }: Grid): boolean {
  const columnOf = (j: number): string[] => body.map(({ cells }) => cells[j] ?? '').filter((cell) => !isMissing(cell));
  if (first.cells.length < width || (first.cells[0] === '' && width > 1)) return true;
  const typed = first.cells.filter((_, j) => columnOf(j).length > 0 && !columnOf(j).some(isWord));
  if (typed.some(isWord)) return true;
  const [corner] = first.cells;
  const isNamed = namesIdentifiers(corner) && !columnOf(0).some((cell) => patternOf(cell) === patternOf(corner));
  if (width === 1) return (isNamed || LIST_HEADING.test(corner)) && !isSorted([first, ...body]);
  if (isNamed || first.quoted.every((isQuoted, j) => isQuoted && isNumber(first.cells[j]) && !body[0]?.quoted[j])) {
    return true;
  }
  if (typed.some(isNumber)) return false;
  // Names differ from what stands below them; values recur, or are built alike.
  const alike = first.cells.filter((cell, j) => columnOf(j).some((other) => patternOf(other) === patternOf(cell)));
  return alike.length < width / 2;
}

/** A sorted dictionary may well begin with a word like "abstract". */
function isSorted(rows: Row[]): boolean {
  return rows.length > 10 && rows.every((row, k) => k === 0 || rows[k - 1].cells[0] <= row.cells[0]);
}
