/** The table in a text file: below titles and comments, between empty margins, above notes. */
import { quote } from '../../wording.js';
import type { Reading } from '../reading.js';
import { unreadable } from '../refusals.js';
import type { Source } from '../source.js';
import { isNumber } from './cells.js';
import { declaredDelimiter, detectDialect, linesFrom, sampleRows, skipComment, usualWidth } from './dialect.js';
import type { Lines } from './lines.js';
import { isComment, isLeadingComment, isTitle, isUnitsRow, namesInComment, withoutComments } from './preamble.js';
import { type Dialect, filledWidth, isEmptyRow, type Row, takeRow } from './rows.js';

/** What the container of a table already says about it. */
export interface Known {
  dialect?: Dialect;
  place?: { firstLine: number; width: number };
}

export class Grid {
  readonly dialect: Dialect;
  /** The first rows of the table, without the margins. The first of them may be a header. */
  readonly sample: Row[];
  /** The columns' names, if a comment just above the table gives them. */
  readonly commentNames: string[] | undefined;
  /** Empty columns to the left of the table. */
  readonly margin: number;
  readonly width: number;
  /** The user's comment mark; undefined leaves comments to detection. */
  readonly comment: string | undefined;
  private readonly units: Row | undefined;
  private lastEmptyLine = -1;

  constructor(
    readonly source: Source,
    readonly reading: Reading,
    { dialect, place }: Known = {},
  ) {
    const skipRows = place ? place.firstLine - 1 : reading.option('skip_rows');
    this.comment = reading.option('comment');
    const exclusions = { skipRows: skipRows ?? Number(!!declaredDelimiter(source)), comment: this.comment };
    this.dialect = dialect ?? detectDialect(source, reading, exclusions);
    const { rows, fault } = sampleRows(source, reading, this.dialect, exclusions);
    if (rows.length === 0) throw fault ?? unreadable('The file holds no data. Check that it was saved completely.');

    const plain = this.comment === undefined ? withoutComments(rows) : rows;
    [this.margin, this.width] = place ? [0, place.width] : measure(plain);
    const trimmed = rows.map((row) => this.trim(row));
    const content = this.comment === undefined ? this.dropComments(trimmed, plain[0].line) : trimmed;
    if (content.length === 0) throw unreadable('The file holds only comments. Pass comment=none if they are data.');
    this.sample = skipRows === undefined ? this.dropTitles(content) : content;
    this.units = isUnitsRow(this.sample[0], this.sample[1]) ? this.sample.splice(1, 1)[0] : undefined;
    const above = trimmed[trimmed.indexOf(this.sample[0]) - 1];
    this.commentNames = namesInComment(above, this.width);
    if (!place) reading.detected.skip_rows = skipRows ?? (this.commentNames ? above : this.sample[0]).line - 1;
  }

  /** `row` without the margins, unless it has something in them. */
  private trim(row: Row): Row {
    const from = row.cells.slice(0, this.margin).some(Boolean) ? 0 : this.margin;
    const to = Math.max(from + this.width, filledWidth(row));
    if (from === 0 && to >= row.cells.length) return row;
    return { line: row.line, cells: row.cells.slice(from, to), quoted: row.quoted.slice(from, to) };
  }

  private dropComments(rows: Row[], firstPlainLine: number): Row[] {
    return rows.filter((row, k) =>
      row.line < firstPlainLine ? !isLeadingComment(row, rows[k + 1], this.width) : !isComment(row, this.width),
    );
  }

  private dropTitles(rows: Row[]): Row[] {
    const first = rows.findIndex((row, k) => !isTitle(row, rows[k + 1], rows[k + 2], this.width));
    for (const title of rows.slice(0, first)) this.warnOfSkipped(title, 'a title');
    return rows.slice(first);
  }

  private warnOfSkipped(row: Row, what: string): void {
    const text = quote(row.cells.filter(Boolean).join(' '));
    this.reading.warn('skipped_line', `Line ${row.line} was skipped as ${what}: ${text}.`);
  }

  /** A window at the first row of data. */
  open(hasHeader: boolean): Lines {
    const units = hasHeader ? this.units : undefined;
    if (units) this.warnOfSkipped(units, 'a row of units');
    const lines = linesFrom(this.source, this.reading, (units ?? this.sample[0]).line);
    if (hasHeader) takeRow(lines, this.dialect);
    return lines;
  }

  /** Reads one row. Undefined if it is empty, a comment, or a sentence that follows an empty line. */
  take(lines: Lines): Row | undefined {
    if (skipComment(lines, this.comment)) return undefined;
    const row = this.trim(takeRow(lines, this.dialect));
    if (this.comment === undefined && isComment(row, this.width)) {
      const couldBeData = row.cells.length === this.width && (this.width === 1 || row.cells.some(isNumber));
      if (couldBeData) this.warnOfSkipped(row, 'a comment (comment=none keeps it)');
      return undefined;
    }
    const isSentence = this.width > 1 && filledWidth(row) === 1 && /\p{L}.* \S/u.test(row.cells[0].slice(0, 200));
    const isNote = isSentence && this.lastEmptyLine === row.line - 1;
    if (isNote) this.warnOfSkipped(row, 'a note');
    if (!isNote && !isEmptyRow(row)) return row;
    this.lastEmptyLine = row.line;
    return undefined;
  }

  *rows(hasHeader: boolean): Generator<Row> {
    for (const lines = this.open(hasHeader); lines.hasMore(); ) {
      const row = this.take(lines);
      if (row) yield row;
    }
  }

  wrongWidth({ line, cells: { length } }: Row): Error {
    return unreadable(
      `Line ${line} has ${length} ${length === 1 ? 'cell' : 'cells'}, and the other rows have ${this.width}. Check ` +
        'that it has no lost or stray delimiter and that the file is complete, or pass delimiter or skip_rows.',
    );
  }
}

/** The empty columns on the left, and the width of what lies between them and those on the right. */
function measure(rows: readonly Row[]): [margin: number, width: number] {
  const split = rows.filter(({ cells }) => cells.length > 1);
  const fullWidth = usualWidth(split.length > 0 ? split : rows);
  const usual = rows.filter(({ cells }) => cells.length === fullWidth);
  const end = Math.max(1, ...usual.map(filledWidth));
  const margin = Math.min(end - 1, ...usual.map(({ cells }) => cells.findIndex(Boolean)).filter((at) => at >= 0));
  return [margin, end - margin];
}
