/** What stands above a table and is no part of it: comments and titles. */
import { patternOf } from '../columns.js';
import { isNumber, isWord } from './cells.js';
import { filledWidth, type Row } from './rows.js';

/** Spreadsheets' error values begin with # too. */
const COMMENT = /^(#(?!(N\/A|NA|NV|NUM!|DIV\/0!|VALUE!|REF!|NAME\?)$)|%( |%|$)|\/\/)/;

export function looksLikeComment({ cells, quoted }: Row): boolean {
  return !quoted[0] && COMMENT.test(cells[0]);
}

export function withoutComments(rows: readonly Row[]): readonly Row[] {
  const kept = rows.filter((row) => !looksLikeComment(row));
  return kept.length > 0 ? kept : rows;
}

/** Within a table of `width` columns, `#tag,1,2` and `% mito,1,2` are rows; `# text` and misfits are comments. */
export function isComment(row: Row, width: number): boolean {
  if (!looksLikeComment(row)) return false;
  if (width === 1) return /\s/.test(row.cells[0]);
  return row.cells.length !== width || filledWidth(row) === 1 || /^#(\s|#)/.test(row.cells[0]);
}

/** Above the table, a line of words behind a comment mark is a comment whatever its width. */
export function isLeadingComment(row: Row, next: Row | undefined, width: number): boolean {
  if (!looksLikeComment(row) || (row.cells[0] === '#' && row.cells.length === width && width > 1)) return false;
  return isComment(row, width) || (width === 1 ? isNumber(next?.cells[0] ?? '') : row.cells.slice(1).some(isWord));
}

/** The names in a comment that has one for each column, as NumPy writes its header. */
export function namesInComment(comment: Row | undefined, width: number): string[] | undefined {
  if (!comment || !looksLikeComment(comment) || width === 1) return undefined;
  const [first, ...rest] = comment.cells;
  const name = first.replace(/^[#%/]+\s*/, '');
  const names = name === '' ? rest : [name, ...rest];
  return names.length === width && names.slice(1).every(isWord) ? names : undefined;
}

export function isTitle(row: Row, next: Row | undefined, afterNext: Row | undefined, width: number): boolean {
  const [first] = row.cells;
  const filled = row.cells.filter(Boolean);
  if (!next || width === 1 || isNumber(filled[0] ?? '') || patternOf(first) === patternOf(next.cells[0])) return false;
  if (filled.length === 1 && first !== '') return width > 2 || row.cells.length === 2 || isTitleAbovePair(row, next);
  const isHeaderNext = next.cells.some(isWord) && !next.cells.some(isNumber);
  const isSetApart = next.line > row.line + 1 && !row.cells.some((cell) => cell.includes('\n'));
  if (row.cells.length > width) return isHeaderNext && (isSetApart || afterNext?.cells.length === width);
  if (row.cells.length < width - 1 || (first !== '' && filledWidth(row) <= width / 2)) return true;
  // A row as wide as a header gives way only to one that stands out from the numbers below it.
  const standsOut = isHeaderNext && next.cells.slice(1).every(isWord) && !!afterNext?.cells.some(isNumber);
  return standsOut && (isSetApart || row.cells.length < width || row.cells.slice(1).includes(''));
}

/** A row of dashes or bracketed units just below the header. */
export function isUnitsRow(header: Row, row: Row | undefined): boolean {
  if (!row || row.cells.length < 2 || header.cells.some(isNumber)) return false;
  return row.cells.every((cell) => /^(|[-–—=]+|\(\D[^()]*\)|\[\D[^[\]]*\])$/.test(cell));
}

/** Above two columns, a lone cell may also be R's header for labels and one column of numbers. */
function isTitleAbovePair(row: Row, next: Row): boolean {
  return row.cells[0].includes(' ') || !(isWord(next.cells[0]) || next.quoted[0]) || isWord(next.cells[1] ?? '');
}
