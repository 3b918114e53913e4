/** Cells and rows of delimited text, as strings. */
import { unreadable } from '../refusals.js';
import { unguardFormula } from './cells.js';
import { CR, isLineEnd, LF, type Lines, SPACE, TAB } from './lines.js';

export const DELIMITERS = { tab: TAB, semicolon: 0x3b, comma: 0x2c, pipe: 0x7c, space: SPACE, none: -1 };
export const QUOTES = { double: 0x22, single: 0x27, none: -1 };

export type DelimiterName = keyof typeof DELIMITERS;

export interface Dialect {
  /** A byte of DELIMITERS. */
  delimiter: number;
  quote: number;
}

export interface Row {
  /** Where the row begins. */
  line: number;
  cells: string[];
  quoted: boolean[];
}

export function skipPadding(lines: Lines, { delimiter }: Dialect): void {
  const { bytes } = lines;
  while (bytes[lines.at] === SPACE || (bytes[lines.at] === TAB && delimiter !== TAB)) lines.at++;
}

export function endsCell(byte: number, delimiter: number): boolean {
  return byte === delimiter || byte === LF || byte === CR || (byte === TAB && delimiter === SPACE);
}

/** Moves from the end of a cell to the start of the next; false if the line has no more. */
export function nextCell(lines: Lines, dialect: Dialect): boolean {
  if (lines.atLineEnd()) return false;
  lines.at++;
  skipPadding(lines, dialect);
  return dialect.delimiter !== SPACE || !lines.atLineEnd();
}

export function takeBareCell(lines: Lines, { delimiter }: Dialect): string {
  const { bytes, at: start } = lines;
  let end = start;
  while (!endsCell(bytes[end], delimiter)) end++;
  lines.at = end;
  const text = bytes.toString('utf8', start, end).trim();
  // ="007" is how exports keep a spreadsheet from dropping the zeros.
  return text.startsWith('="') && /^="[^"]*"$/.test(text) ? text.slice(2, -1) : unguardFormula(text);
}

/**
 * The cell whose opening quote is at `lines.at`. Undefined, with nothing consumed, if text follows the closing quote
 * as in `"5" disk`, or if the cell runs over a line end and may not.
 */
export function takeQuotedCell(lines: Lines, dialect: Dialect, maySpanLines: boolean): string | undefined {
  const { quote, delimiter } = dialect;
  let length = 1;
  let lineEnds = 0;
  for (; ; length++) {
    if (lines.at + length === lines.end && !lines.extend()) throw unclosedQuote(lines.line);
    const byte = lines.bytes[lines.at + length];
    if (byte === quote && lines.bytes[lines.at + ++length] !== quote) break;
    if (!isLineEnd(byte)) continue;
    if (!maySpanLines) return undefined;
    if (byte === CR || lines.bytes[lines.at + length - 1] !== CR) lineEnds++;
  }
  const start = lines.at;
  lines.at += length;
  if (delimiter !== SPACE) skipPadding(lines, dialect);
  if (!endsCell(lines.bytes[lines.at], delimiter)) {
    if (lineEnds > 0) throw unclosedQuote(lines.line);
    lines.at = start;
    return undefined;
  }
  lines.line += lineEnds;
  const mark = String.fromCharCode(quote);
  const text = lines.bytes.toString('utf8', start + 1, start + length - 1).replaceAll(mark + mark, mark);
  return unguardFormula(lineEnds > 0 ? text.replace(/\r\n?/g, '\n') : text);
}

function unclosedQuote(line: number): Error {
  return unreadable(
    `Line ${line}: a cell opens a quotation that never closes. Close it, or pass quote=none if the mark is plain text.`,
  );
}

export function takeRow(lines: Lines, dialect: Dialect): Row {
  const row: Row = { line: lines.line, cells: [], quoted: [] };
  skipPadding(lines, dialect);
  // A stray quote in a comment must not swallow the lines below it.
  const maySpanLines = lines.bytes[lines.at] !== 0x23;
  do {
    const text = lines.bytes[lines.at] === dialect.quote ? takeQuotedCell(lines, dialect, maySpanLines) : undefined;
    row.quoted.push(text !== undefined);
    row.cells.push(text ?? takeBareCell(lines, dialect));
  } while (nextCell(lines, dialect));
  lines.endLine();
  return row;
}

/** The number of cells up to the last one that holds something. */
export function filledWidth({ cells }: Row): number {
  return cells.findLastIndex((cell) => cell !== '') + 1;
}

export function isEmptyRow(row: Row): boolean {
  return filledWidth(row) === 0 && !(row.quoted.length === 1 && row.quoted[0]);
}
