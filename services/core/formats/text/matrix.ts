/** A text table as a dense matrix. Numbers go from the file's bytes straight into their final array. */
import { dense } from '../../data/matrix.js';
import { type LabelledArray, labelled } from '../../data/value.js';
import { quote } from '../../wording.js';
import { describeColumn } from '../columns.js';
import { checkShape } from '../limits.js';
import { unreadable } from '../refusals.js';
import { type DecimalMark, isMissing, isNumber, missingSpellings, parseBoolean, parseNumber } from './cells.js';
import { POINT, scanDecimal, scanDecimals } from './decimal.js';
import { findDecimalMark } from './decimal-mark.js';
import type { Grid } from './grid.js';
import { countLines, type Lines } from './lines.js';
import type { MatrixLayout } from './matrix-layout.js';
import { DELIMITERS, endsCell, nextCell, type Row, skipPadding, takeBareCell, takeQuotedCell } from './rows.js';

/** Roles of the columns that hold no number of the matrix. */
const [LABEL, DROPPED, MARGIN] = [-1, -2, -3];

export function readMatrix(grid: Grid, layout: MatrixLayout): LabelledArray {
  const { reading } = grid;
  const { hasHeader, names, labelColumn, numberColumns } = layout;
  const lines = grid.open(hasHeader);
  const cols = numberColumns.length;
  // Each cell takes a byte at least, which bounds the rows of a file that is mostly line ends.
  const mostRows = Math.min(countLines(grid.source) - lines.line + 1, Math.ceil(grid.source.size / grid.width));
  checkShape(reading.limits, [mostRows, cols]);
  const filler = new Filler(grid, layout, new Float64Array(mostRows * cols));
  while (lines.hasMore()) {
    if (filler.addUsualRow(lines)) continue;
    const row = grid.take(lines);
    if (row) filler.addRow(row);
  }
  if (filler.rows === 0 || cols === 0) {
    throw unreadable('The file holds no rows of numbers. Upload it with kind=table if it is a table of text.');
  }
  const columnLabels = names.length > 0 ? numberColumns.map((j) => names[j]) : null;
  const rowLabels = labelColumn === undefined ? null : filler.labels;
  warnOfTotals(grid, rowLabels?.at(-1), 'row');
  warnOfTotals(grid, columnLabels?.at(-1), 'column');
  return labelled(dense(filler.rows, cols, filler.finish()), rowLabels, columnLabels);
}

function warnOfTotals({ reading }: Grid, label: string | undefined, axis: string): void {
  if (!label || !/^((grand )?totals?|sum|summe|gesamt):?$/i.test(label)) return;
  reading.warn('totals', `The last ${axis}, ${quote(label)}, was read as data. Remove it if it adds up the others.`);
}

class Filler {
  rows = 0;
  readonly labels: string[] = [];
  /** For each column of the file, its column in the matrix or its other role. */
  private readonly roles: Int32Array;
  /** For each column of the file, how many columns of numbers begin there without a gap. */
  private readonly runs: Int32Array;
  private readonly cols: number;
  private readonly mark: DecimalMark | undefined;
  private readonly markByte: number;
  private readonly spellings: Set<string> | undefined;
  private readonly commentStarts: Uint8Array;

  constructor(
    private readonly grid: Grid,
    private readonly layout: MatrixLayout,
    private readonly values: Float64Array,
  ) {
    const { margin, width, dialect } = grid;
    this.cols = layout.numberColumns.length;
    this.roles = new Int32Array(margin + width).fill(DROPPED).fill(MARGIN, 0, margin);
    for (const [k, j] of layout.numberColumns.entries()) this.roles[margin + j] = k;
    if (layout.labelColumn !== undefined) this.roles[margin + layout.labelColumn] = LABEL;
    this.runs = new Int32Array(margin + width + 1);
    for (const j of layout.numberColumns.toReversed()) this.runs[margin + j] = this.runs[margin + j + 1] + 1;
    this.mark = findDecimalMark(grid, layout.hasHeader, layout.numberColumns);
    const commaByte = dialect.delimiter === DELIMITERS.comma ? -1 : DELIMITERS.comma;
    this.markByte = this.mark === 'comma' ? commaByte : POINT;
    this.spellings = missingSpellings(grid.reading);
    this.commentStarts = Buffer.from(grid.comment ?? '#%/').subarray(0, grid.comment ? 1 : 3);
  }

  /** The quick way, for a row on one line with a number in it and no fault. Otherwise nothing is consumed. */
  addUsualRow(lines: Lines): boolean {
    const start = lines.at;
    skipPadding(lines, this.grid.dialect);
    if (!this.commentStarts.includes(lines.bytes[lines.at]) && this.scanCells(lines)) {
      lines.endLine();
      this.rows++;
      return true;
    }
    lines.at = start;
    this.labels.length = Math.min(this.labels.length, this.rows);
    return false;
  }

  private scanCells(lines: Lines): boolean {
    const { roles, runs, values, markByte } = this;
    const { dialect } = this.grid;
    const { delimiter } = dialect;
    const { bytes } = lines;
    const offset = this.rows * this.cols;
    let hasNumber = false;
    for (let j = 0; j < roles.length; j++) {
      if (j > 0 && !nextCell(lines, dialect)) return false;
      if (runs[j] > 1) {
        const found = scanDecimals(lines, delimiter, markByte, values, offset + roles[j], runs[j] - 1);
        skipPadding(lines, dialect);
        hasNumber ||= found > 0;
        j += found;
        if (delimiter === DELIMITERS.space && lines.atLineEnd()) return false;
      }
      const role = roles[j];
      const end = role < 0 ? -1 : scanDecimal(bytes, lines.at, markByte, values, offset + role);
      if (end >= 0 && endsCell(bytes[end], delimiter)) {
        lines.at = end;
        hasNumber = true;
        continue;
      }
      const isQuoted = bytes[lines.at] === dialect.quote;
      const text = isQuoted ? takeQuotedCell(lines, dialect, false) : takeBareCell(lines, dialect);
      if (text === undefined || !this.store(text, role)) return false;
      hasNumber ||= role >= 0 && text !== '';
    }
    while (nextCell(lines, dialect)) if (takeBareCell(lines, dialect) !== '') return false;
    return hasNumber;
  }

  addRow(row: Row): void {
    const { grid, roles } = this;
    if (row.cells.length !== grid.width) throw grid.wrongWidth(row);
    const faulty = row.cells.findIndex((text, j) => !this.store(text, roles[grid.margin + j]));
    if (faulty >= 0) throw this.notANumber(row, faulty);
    this.rows++;
  }

  private store(text: string, role: number): boolean {
    if (role === LABEL) this.labels.push(text);
    if (role < 0) return role !== MARGIN || text === '';
    const value = this.numberOf(text.trim());
    if (value !== undefined) this.values[this.rows * this.cols + role] = value;
    return value !== undefined;
  }

  private numberOf(text: string): number | undefined {
    if (this.spellings ? this.spellings.has(text) : isMissing(text)) return Number.NaN;
    if (this.mark === undefined && text.includes(',')) return undefined;
    const truth = parseBoolean(text);
    return truth === undefined ? parseNumber(text, this.mark ?? 'point') : Number(truth);
  }

  private notANumber(row: Row, j: number): Error {
    const { line, cells } = row;
    const where = `Line ${line}, ${describeColumn(this.grid.margin + j, this.layout.names[j])}`;
    return unreadable(`${where}: ${quote(cells[j])} is not a number. ${this.wayOut(row, j)}`);
  }

  private wayOut({ line, cells }: Row, j: number): string {
    const text = cells[j];
    if (this.rows === 0 && this.cols > 1 && !cells.some(isNumber)) {
      const option = line === 1 ? 'header=true' : `skip_rows=${line - 1}`;
      return `Pass ${option} if this line is the header, or upload the file with kind=table.`;
    }
    const other = this.mark === 'comma' ? 'point' : 'comma';
    if (parseNumber(text, other) !== undefined)
      return `Correct it, or pass decimal=${other} if the file uses that mark.`;
    if (j === 0 && this.cols > 1) return 'Correct it, or pass row_labels=true if this column names the rows.';
    return `Correct it, list it under missing=, pass drop_columns=${j + 1}, or upload the file with kind=table.`;
  }

  finish(): Float64Array {
    const size = this.rows * this.cols;
    // A few empty lines are not worth a second copy of the matrix.
    const values = size > 0.9 * this.values.length ? this.values.subarray(0, size) : this.values.slice(0, size);
    for (const spelling of this.spellings ?? []) {
      const sentinel = parseNumber(spelling, 'point');
      if (sentinel === undefined) continue;
      for (let at = values.indexOf(sentinel); at >= 0; at = values.indexOf(sentinel, at)) values[at] = Number.NaN;
    }
    return values;
  }
}
