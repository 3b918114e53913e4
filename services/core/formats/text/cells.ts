/** What the text of one cell means. */
import type { ReadOptions } from '../options.js';
import type { Reading } from '../reading.js';

export type DecimalMark = NonNullable<ReadOptions['decimal']>;

const MISSING = /^(|n\.?\/?a\.?|[+-]?nan|null|none|nil|missing|#n\/a|#na|#nv|<na>|\\n|n\.?d\.?|[-–—.?]|--)$/i;
const INFINITE = /^[+-]?(inf|infinity|∞)$/i;
const PLAIN = {
  point: /^[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?$/,
  comma: /^[+-]?(\d+(,\d+)?|,\d+)([eE][+-]?\d+)?$/,
};
const GROUPED = {
  point: /^[+-]?[1-9]\d{0,2}(([, '’\u00a0\u202f\u2009])\d{3}(\2\d{3})*|(,\d\d)+,\d{3})(\.\d+)?$/,
  comma: /^[+-]?[1-9]\d{0,2}([. '’\u00a0\u202f\u2009])\d{3}(\1\d{3})*(,\d+)?$/,
};

export function isMissing(text: string): boolean {
  return MISSING.test(text);
}

/** The user's spellings of a missing value, if any were given. An empty cell is always missing. */
export function missingSpellings(reading: Reading): Set<string> | undefined {
  const given = reading.option('missing');
  return given === undefined ? undefined : new Set(['', ...given.split(',').map((spelling) => spelling.trim())]);
}

/** The number that `text` spells, as a person or a spreadsheet may write it. */
export function parseNumber(text: string, mark: DecimalMark): number | undefined {
  if (PLAIN[mark].test(text)) return Number(mark === 'comma' ? text.replace(',', '.') : text);
  if (text.startsWith('−')) return parseNumber(`-${text.slice(1)}`, mark);
  if (INFINITE.test(text)) return text.startsWith('-') ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY;
  if (!GROUPED[mark].test(text)) return undefined;
  return Number(text.replace(mark === 'comma' ? /[^\d,-]/g : /[^\d.-]/g, '').replace(',', '.'));
}

export function parseBoolean(text: string): boolean | undefined {
  if (/^(true|True|TRUE)$/.test(text)) return true;
  return /^(false|False|FALSE)$/.test(text) ? false : undefined;
}

/** Whether `text` is a number with either decimal mark. */
export function isNumber(text: string): boolean {
  return parseNumber(text, 'point') !== undefined || parseNumber(text, 'comma') !== undefined;
}

/** Whether `text` can be no cell of a matrix. */
export function isWord(text: string): boolean {
  return !isNumber(text) && !isMissing(text) && parseBoolean(text) === undefined;
}

/** Text that a spreadsheet would run, after any apostrophes that guard it already. */
const FORMULA = /^'*(=|[+\-@\t\r].)/s;

/** An apostrophe in front makes a spreadsheet show `=1+1` instead of computing it. */
export function guardFormula(text: string): string {
  return FORMULA.test(text) && !PLAIN.point.test(text) ? `'${text}` : text;
}

export function unguardFormula(text: string): string {
  return text.startsWith("'") && guardFormula(text.slice(1)) === text ? text.slice(1) : text;
}

/** ISO 8601, without the time if that is midnight. */
export function spellDate(date: Date): string {
  return date.toISOString().replace(/T00:00:00\.000Z$|(\.000)?Z$/, '');
}
