import { quote } from '../../wording.js';
import { ambiguous } from '../refusals.js';
import { type DecimalMark, parseNumber } from './cells.js';
import type { Grid } from './grid.js';
import { DELIMITERS } from './rows.js';

/** Cells searched for a decimal mark before the file is taken to hold whole numbers. */
const SEARCHED_CELLS = 200_000;

/**
 * The decimal mark of the numbers in `columns`. The first cell that only one mark explains decides;
 * `1,234` alone decides nothing. Undefined if no cell shows a mark.
 */
export function findDecimalMark(grid: Grid, hasHeader: boolean, columns: readonly number[]): DecimalMark | undefined {
  const given = grid.reading.option('decimal');
  const mark = given ?? search(grid, hasHeader, columns);
  grid.reading.detected.decimal = mark ?? 'point';
  return mark;
}

function search(grid: Grid, hasHeader: boolean, columns: readonly number[]): DecimalMark | undefined {
  const isSemicolon = grid.dialect.delimiter === DELIMITERS.semicolon;
  let doubtful: { line: number; text: string } | undefined;
  let hasWholeNumbers = false;
  let searched = 0;
  for (const { line, cells } of grid.rows(hasHeader)) {
    for (const column of columns) {
      const text = (cells[column] ?? '').trim();
      if (!/[.,]/.test(text)) {
        hasWholeNumbers ||= /^-?[1-9]\d{0,2}$/.test(text);
        continue;
      }
      const [withPoint, withComma] = [parseNumber(text, 'point'), parseNumber(text, 'comma')];
      if (withComma === undefined && withPoint !== undefined) return 'point';
      if (withPoint === undefined && withComma !== undefined) return 'comma';
      if (withPoint === undefined) continue;
      // Only files from places that write decimal commas group thousands with points.
      if (text.includes('.') && !isSemicolon) return 'point';
      doubtful ??= { line, text };
    }
    searched += columns.length;
    if (searched > SEARCHED_CELLS && !doubtful) break;
  }
  if (!doubtful) return undefined;
  const { line, text } = doubtful;
  // Grouped thousands come with smaller numbers that have no mark at all.
  if (isSemicolon && !hasWholeNumbers) return text.includes(',') ? 'comma' : 'point';
  throw ambiguous(
    `Line ${line}: ${quote(text)} is ${parseNumber(text, 'point')} with a decimal point and ` +
      `${parseNumber(text, 'comma')} with a decimal comma, and no other cell tells which. ` +
      'Pass decimal=point or decimal=comma.',
  );
}
