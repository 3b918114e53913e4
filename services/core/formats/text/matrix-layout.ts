/** Whether the first row of a matrix is a header and its first column labels. */
import { listSome, quote } from '../../wording.js';
import { arrangeColumns, holdsIdentifiers, type MatrixColumns, namesIdentifiers, patternOf } from '../columns.js';
import { ambiguous } from '../refusals.js';
import { isNumber, isWord } from './cells.js';
import type { Grid } from './grid.js';
import type { Row } from './rows.js';

export interface MatrixLayout extends MatrixColumns {
  /** Whether the first row of the grid is no data. */
  hasHeader: boolean;
  /** One for each column of the grid, or none. */
  names: string[];
}

export function detectMatrixLayout(grid: Grid): MatrixLayout {
  const { reading, width, commentNames } = grid;
  const spellings = reading.option('missing')?.split(',') ?? [];
  const isText = (cell: string): boolean => isWord(cell.trim()) && !spellings.includes(cell);
  const [first, ...below] = grid.sample;
  const body = below.filter(({ cells }) => cells.length === width);
  const given = reading.option('header');
  const hasHeader =
    given === undefined ? isHeader(first, body, grid, isText) : given && !isNamedByComment(grid, isText);
  const names = hasHeader ? headerNames(grid, first) : given === false ? [] : (commentNames ?? []);
  reading.detected.header = names.length > 0;
  const rows = hasHeader ? body : [first, ...body];
  const cellsOf = (j: number): string[] =>
    rows.map(({ cells }) => (spellings.includes(cells[j]) ? '' : (cells[j] ?? '')));
  const holdsLabels = (j: number): boolean =>
    (names.length > 0 && holdsIdentifiers(names[j], cellsOf(j))) || looksLikeLabels(rows, j, isText);
  const columns = arrangeColumns({ names, width, cellsOf, holdsLabels }, reading);
  if (columns.labelColumn === undefined && reading.option('row_labels') === undefined && width > 1) {
    warnOfCounter(cellsOf(0), grid);
  }
  return { hasHeader, names, ...columns };
}

type TextTest = (cell: string) => boolean;

function isNamedByComment({ commentNames, sample }: Grid, isText: TextTest): boolean {
  return commentNames !== undefined && !sample[0].cells.slice(1).some(isText);
}

/** R writes no cell above the row labels. */
export function headerNames(grid: Grid, header: Row): string[] {
  const { cells } = header;
  if (cells.length === grid.width - 1) return ['', ...cells];
  if (cells.length !== grid.width) throw grid.wrongWidth(header);
  return cells;
}

const isQuotedNumber = (row: Row, j: number): boolean => row.quoted[j] && !row.cells[j].includes(',');

function isHeader(first: Row, body: Row[], grid: Grid, isText: TextTest): boolean {
  const [corner, ...rest] = first.cells;
  if (body.length === 0) return grid.width === 1 ? isText(corner) : rest.every(isText);
  const hasTextLabels = body.some((row) => isText(row.cells[0]) || (row.quoted[0] && !row.quoted.at(-1)));
  if (first.cells.length === grid.width - 1)
    return hasTextLabels ? !isShortRow(first, isText) : first.cells.some(isText);
  if (isQuotedNumber(first, first.cells.length - 1) && !body[0].quoted.at(-1) && body[0].cells.at(-1)) return true;
  if (grid.width === 1) return isText(corner);

  // A column of words, such as descriptions, says nothing about the first row.
  const telling = rest.filter((_, k) => !isText(body[0].cells[k + 1] ?? ''));
  const [words, numbers] = [telling.filter(isText), telling.filter(isNumber)];
  // One word in a row that otherwise begins like the rest is a faulty cell, not a header.
  const beginsLikeData = /\d/.test(corner) && (isNumber(corner) || resemblesLabels(corner, body));
  if (words.length === 1 && beginsLikeData) return false;
  if (telling.length === 0 || words.length > numbers.length) return true;
  if (isNamedByComment(grid, isText)) return false;
  if (corner === '') return hasTextLabels || words.length > 0 || countsUp(body.map(({ cells }) => cells[0]));
  if (namesIdentifiers(corner) && !resemblesLabels(corner, body)) return true;
  if (isText(corner) && !hasTextLabels) {
    if (words.length > 0 || ascendsLikeAnAxis(numbers) || numbers.every((cell) => /^(19|20)\d\d$/.test(cell)))
      return true;
    throw undecided(first, 'that is no number, but all else in its column and its line is');
  }
  if (words.length === 0) return isNumberedHeader(first, body, grid, hasTextLabels);
  if (resemblesLabels(corner, body) || (!hasTextLabels && words.length === 1)) return false;
  throw undecided(first, `it mixes numbers with ${listSome(words, 3)}`);
}

/** A label and too few numbers. */
function isShortRow({ cells: [corner, ...rest] }: Row, isText: TextTest): boolean {
  return isText(corner) && rest.length > 0 && rest.every(isNumber);
}

function resemblesLabels(corner: string, body: Row[]): boolean {
  return body.some(({ cells }) => patternOf(cells[0]) === patternOf(corner));
}

/** Years, time points or pandas' 0, 1, 2, … above rows that show no such order. */
function isNumberedHeader(first: Row, body: Row[], grid: Grid, hasTextLabels: boolean): boolean {
  const numbersOf = ({ cells }: Row): string[] => cells.slice(Number(hasTextLabels));
  const numbers = numbersOf(first);
  if (hasTextLabels && resemblesLabels(first.cells[0], body)) return false;
  if (!ascendsLikeAnAxis(numbers) || body.some((row) => ascendsLikeAnAxis(numbersOf(row)))) return false;
  const isWhole = (cell: string): boolean => /^\d+$/.test(cell);
  const standsOut = numbers.every(isWhole) && body.every((row) => !numbersOf(row).every(isWhole));
  if (hasTextLabels && !standsOut) throw undecided(first, 'its numbers ascend like years or time points');
  const isPositions = numbers[0] === '0' && countsUp(numbers) && (standsOut || numbers.length >= 5);
  const isHeaderRow = hasTextLabels || isPositions;
  if (isHeaderRow || numbers.length >= 5) {
    grid.reading.warn(
      'numeric_header',
      `Line ${first.line} counts up (${listSome(numbers, 3)}) and was read as ${isHeaderRow ? 'the header' : 'data'}. ` +
        `Pass header=${!isHeaderRow} if it is not.`,
    );
  }
  return isHeaderRow;
}

function ascendsLikeAnAxis(cells: string[]): boolean {
  const steps = cells.slice(1).map((cell, k) => Number(cell) - Number(cells[k]));
  const isEven = steps.every((step) => step === steps[0]);
  return steps.every((step) => step > 0) && steps.length >= (isEven ? 2 : 6);
}

function countsUp(cells: string[]): boolean {
  return ['0', '1'].includes(cells[0]) && cells.every((cell, k) => cell === String(Number(cells[0]) + k));
}

function undecided({ line, cells }: Row, cause: string): Error {
  return ambiguous(
    `Line ${line}, which begins with ${quote(cells[0])}, may be the header or data: ${cause}. ` +
      'Pass header=true or header=false.',
  );
}

function looksLikeLabels(rows: Row[], j: number, isText: TextTest): boolean {
  if (rows.length > 0 && rows.every((row) => isQuotedNumber(row, j) && !row.quoted.at(-1))) return true;
  const texts = rows.filter(({ cells }) => isText(cells[j] ?? '') || /^0\d+$/.test(cells[j]));
  // One word among numbers is a slip of the hand, and is reported as such.
  return texts.length > rows.length / 2 || (texts.length > 1 && texts.length === rows.length / 2);
}

function warnOfCounter(cells: string[], { reading }: Grid): void {
  if (cells.length < 5 || !countsUp(cells) || reading.option('drop_columns')) return;
  reading.warn(
    'counting_column',
    'The first column counts the rows and was read as data. Pass row_labels=true if it is not.',
  );
}
