/** Where the table lies in a text file: below titles and comments, between empty margins. */
import { quote } from '../../wording.js';
import type { Reading } from '../reading.js';
import { unreadable } from '../refusals.js';
import type { Source } from '../source.js';
import { isNumber, isWord } from './cells.js';
import {
  declaredDelimiter,
  detectDialect,
  type Exclusions,
  linesFrom,
  looksLikeComment,
  sampleRows,
  skipComment,
  usualWidth,
  withoutComments,
} from './dialect.js';
import type { Lines } from './lines.js';
import { type Dialect, filledWidth, isEmptyRow, type Row, takeRow } from './rows.js';

/** What the container of a table already says about it. */
export interface Known {
  dialect?: Dialect;
  /** The line of the header. */
  firstLine?: number;
}

export class Grid {
  readonly dialect: Dialect;
  /** The first rows of the table, without the margins. The first of them may be a header. */
  readonly sample: Row[];
  /** A comment just above the table that names each column, as NumPy writes its header. */
  readonly commentHeader?: Row;
  /** Empty columns to the left of the table. */
  readonly margin: number;
  readonly width: number;
  readonly comment: string | undefined;
  /** A note below the table follows an empty line. */
  private lastEmptyLine = -1;

  constructor(
    readonly source: Source,
    readonly reading: Reading,
    known: Known = {},
  ) {
    const skipRows = known.firstLine ? known.firstLine - 1 : reading.option('skip_rows');
    this.comment = reading.option('comment');
    const exclusions: Exclusions = { skipRows: skipRows ?? Number(!!declaredDelimiter(source)), comment: this.comment };
    this.dialect = known.dialect ?? detectDialect(source, reading, exclusions);
    const { rows, fault } = sampleRows(source, reading, this.dialect, exclusions);
    if (rows.length === 0) throw fault ?? unreadable('The file holds no data. Check that it was saved completely.');

    const plain = this.comment === undefined ? withoutComments(rows) : rows;
    const fullWidth = usualWidth(plain.some(({ cells }) => cells.length > 1) ? plain.filter(isSplit) : plain);
    const usual = plain.filter(({ cells }) => cells.length === fullWidth);
    const end = Math.max(1, ...usual.map(filledWidth));
    this.margin = Math.min(end - 1, ...usual.map(({ cells }) => cells.findIndex(Boolean)).filter((at) => at >= 0));
    this.width = end - this.margin;

    const trimmed = rows.map((row) => this.trim(row));
    const content = trimmed.filter(
      (row, k) => !this.isComment(row, trimmed[k + 1], k === 0 || row.line < plain[0].line),
    );
    const first = skipRows === undefined ? content.findIndex((row, k) => !this.isTitle(row, content[k + 1])) : 0;
    this.sample = content.slice(Math.max(first, 0));
    if (this.sample.length === 0) throw unreadable('The file holds only comments. Pass comment=none if they are data.');
    this.commentHeader = this.headerIn(trimmed[trimmed.indexOf(this.sample[0]) - 1]);
    if (!known.firstLine) reading.detected.skip_rows = skipRows ?? this.sample[0].line - 1;
    for (const title of content.slice(0, Math.max(first, 0))) this.warnOfSkipped(title, 'a title');
  }

  /** `row` without the margins, unless it has something in them. */
  private trim(row: Row): Row {
    const from = row.cells.slice(0, this.margin).some(Boolean) ? 0 : this.margin;
    const to = Math.max(from + this.width, filledWidth(row));
    if (from === 0 && to >= row.cells.length) return row;
    return { line: row.line, cells: row.cells.slice(from, to), quoted: row.quoted.slice(from, to) };
  }

  /** `#tag,1,2` is a row and `#id,a,b` above the table its header; `# text` and what does not fit are comments. */
  private isComment(row: Row, next?: Row, isAbove = false): boolean {
    if (this.comment !== undefined || !looksLikeComment(row)) return false;
    if (this.width === 1) return /^\S+\s/.test(row.cells[0]) || (isAbove && !!next && isNumber(next.cells[0]));
    const fits = row.cells.length === this.width && filledWidth(row) > 1 && /^#[^\s#]/.test(row.cells[0]);
    return !fits || (isAbove && row.cells.slice(1).some(isWord));
  }

  private headerIn(comment: Row | undefined): Row | undefined {
    if (!comment || !looksLikeComment(comment)) return undefined;
    const name = comment.cells[0].replace(/^[#%/]+\s*/, '');
    const rest = comment.cells.slice(1);
    const cells = name === '' && rest.length === this.width ? rest : [name, ...rest];
    if (cells.length !== this.width || this.width === 1 || !cells.slice(1).every(isWord)) return undefined;
    return { line: comment.line, cells, quoted: cells.map(() => false) };
  }

  private isTitle(row: Row, next: Row | undefined): boolean {
    const [first] = row.cells.filter(Boolean);
    if (!next || !first || isNumber(first)) return false;
    const isHeaderNext = next.cells.filter(isWord).length >= Math.min(2, this.width) && !next.cells.some(isNumber);
    const isSetApart = next.line > row.line + 1 && this.width > 1 && !row.cells.some((cell) => cell.includes('\n'));
    const filled = row.cells.filter(Boolean).length;
    if (this.width === 1) return false;
    if (filled === 1 && row.cells[0] !== '')
      return this.width > 2 || row.cells.length === 2 || isTitleAbovePair(row, next);
    if (row.cells.length > this.width) return isHeaderNext && (isSetApart || !row.cells.some(isNumber));
    if (row.cells.length < this.width - 1 || (row.cells[0] !== '' && filledWidth(row) <= this.width / 2)) return true;
    return isHeaderNext && this.bodyHasNumbers(row, next) && (isSetApart || filledWidth(row) < this.width);
  }

  /** Whether a row of words below `row` stands out as the header. */
  private bodyHasNumbers(row: Row, next: Row): boolean {
    const lines = linesFrom(this.source, this.reading, next.line);
    takeRow(lines, this.dialect);
    return row.line < next.line && lines.hasMore() && takeRow(lines, this.dialect).cells.some(isNumber);
  }

  private warnOfSkipped(row: Row, what: string): void {
    const text = quote(row.cells.filter(Boolean).join(' '));
    this.reading.warn('skipped_line', `Line ${row.line} was skipped as ${what}: ${text}.`);
  }

  /** A window at the first row of data. */
  open(hasHeader: boolean): Lines {
    const lines = linesFrom(this.source, this.reading, this.sample[0].line);
    if (hasHeader) takeRow(lines, this.dialect);
    return lines;
  }

  /** Reads one row. Undefined if it is empty, a comment or a note below the table. */
  take(lines: Lines): Row | undefined {
    if (skipComment(lines, this.comment)) return undefined;
    const row = this.trim(takeRow(lines, this.dialect));
    const isSetApart = this.lastEmptyLine === row.line - 1;
    if (isEmptyRow(row)) this.lastEmptyLine = row.line;
    else if (this.isComment(row)) return undefined;
    else if (isSetApart && this.width > 1 && filledWidth(row) === 1 && row.cells[0].includes(' ')) {
      this.lastEmptyLine = row.line;
      this.warnOfSkipped(row, 'a note');
    } else return row;
    return undefined;
  }

  *rows(hasHeader: boolean): Generator<Row> {
    for (const lines = this.open(hasHeader); lines.hasMore(); ) {
      const row = this.take(lines);
      if (row) yield row;
    }
  }

  wrongWidth({ line, cells }: Row): Error {
    return unreadable(
      `Line ${line} has ${cells.length} ${cells.length === 1 ? 'cell' : 'cells'}, and the other rows have ${this.width}. ` +
        'Check it for a lost or stray delimiter, and that the file is complete; or pass the right delimiter or skip_rows.',
    );
  }
}

const isSplit = ({ cells }: Row): boolean => cells.length > 1;

/** Above two columns, a lone cell may also be R's header for labels and one column of numbers. */
function isTitleAbovePair(row: Row, next: Row): boolean {
  return row.cells[0].includes(' ') || !(isWord(next.cells[0]) || next.quoted[0]) || isWord(next.cells[1] ?? '');
}
