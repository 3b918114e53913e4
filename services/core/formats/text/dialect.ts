/** Which delimiter and quotation mark a text table uses, judged from its first rows. */
import { FactordError } from '../../errors.js';
import type { Reading } from '../reading.js';
import type { Source } from '../source.js';
import { isNumber, isWord } from './cells.js';
import { Lines } from './lines.js';
import { looksLikeComment, withoutComments } from './preamble.js';
import { DELIMITERS, type DelimiterName, type Dialect, isEmptyRow, QUOTES, type Row, takeRow } from './rows.js';

const SAMPLE_ROWS = 400;
const SAMPLE_CHARACTERS = 200_000;
const FEWEST_ROWS = 12;
const DECLARED: Record<string, DelimiterName> = { ',': 'comma', ';': 'semicolon', '\t': 'tab', '|': 'pipe' };

/** Lines that the user has ruled out. */
export interface Exclusions {
  skipRows: number;
  /** Undefined where comments are left to detection. */
  comment: string | undefined;
}

export function linesFrom(source: Source, reading: Reading, firstLine: number): Lines {
  const lines = new Lines(source, reading.limits);
  while (lines.hasMore() && lines.line < firstLine) lines.takeLine();
  return lines;
}

/** Skips the current line if it begins with the user's comment mark. */
export function skipComment(lines: Lines, comment: string | undefined): boolean {
  if (!comment || comment === 'none') return false;
  if (lines.bytes.toString('utf8', lines.at, lines.at + Buffer.byteLength(comment)) !== comment) return false;
  lines.takeLine();
  return true;
}

/** The first rows that are not empty. A fault ends the sample; the full read reports it. */
export function sampleRows(source: Source, reading: Reading, dialect: Dialect, { skipRows, comment }: Exclusions) {
  const lines = linesFrom(source, reading, skipRows + 1);
  const rows: Row[] = [];
  let [counted, characters] = [0, 0];
  try {
    while (lines.hasMore() && counted < SAMPLE_ROWS && (characters < SAMPLE_CHARACTERS || counted < FEWEST_ROWS)) {
      if (skipComment(lines, comment)) continue;
      const row = takeRow(lines, dialect);
      if (isEmptyRow(row)) continue;
      rows.push(row);
      if (looksLikeComment(row) && rows.length < 100 * SAMPLE_ROWS) continue;
      counted++;
      for (const cell of row.cells) characters += cell.length + 1;
    }
  } catch (error) {
    if (!(error instanceof FactordError) || error.code !== 'unreadable_file') throw error;
    return { rows, fault: error };
  }
  return { rows, fault: undefined };
}

/** The most frequent number of cells; of equally frequent ones, the largest. */
export function usualWidth(rows: readonly Row[]): number {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  return [...counts].sort(([a, countA], [b, countB]) => countB - countA || b - a)[0]?.[0] ?? 0;
}

/** Excel's first line `sep=;`. */
export function declaredDelimiter(source: Source): DelimiterName | undefined {
  return DECLARED[/^\ufeff?"?sep=(.)"?[\r\n]/.exec(source.read(0, 12).toString())?.[1] ?? ''];
}

export function detectDialect(source: Source, reading: Reading, exclusions: Exclusions): Dialect {
  const sample = (name: DelimiterName, quote: number) =>
    sampleRows(source, reading, { delimiter: DELIMITERS[name], quote }, exclusions);
  const start = source.read(0, 2 ** 20);
  const givenQuote = reading.option('quote');
  const likelyQuote = givenQuote ?? (usesSingleQuotes(start.toString('latin1', 0, 2 ** 16)) ? 'single' : 'double');
  const candidateRows = (name: DelimiterName): readonly Row[] => {
    if (!start.includes(DELIMITERS[name])) return [];
    const { rows, fault } = sample(name, QUOTES[likelyQuote]);
    return withoutComments(fault && rows.length < 2 ? sample(name, QUOTES.none).rows : rows);
  };
  const delimiter = reading.decide('delimiter', () => declaredDelimiter(source) ?? bestDelimiter(candidateRows));
  // Tab-separated files and word lists are often written without quoting, and then a quote is just text.
  const isUnquoted = (): boolean => ['tab', 'none'].includes(delimiter) && !!sample(delimiter, QUOTES.double).fault;
  const quote = reading.decide('quote', () => (isUnquoted() ? 'none' : likelyQuote));
  return { delimiter: DELIMITERS[delimiter], quote: QUOTES[quote] };
}

function usesSingleQuotes(text: string): boolean {
  const lines = text.split(/[\r\n]+/, 100).filter(Boolean);
  const quoted = lines.filter((line) => /^[,;\t]?'([^']|'')*'([,;\t ]|$)/.test(line));
  return quoted.length > lines.length / 2 || (/^('[^']*'[,;\t ]?){2,}$/.test(lines[0] ?? '') && !text.includes('"'));
}

/** The delimiter that splits the most rows alike; of equals, one that leaves numbers; of those, the rarest in prose. */
function bestDelimiter(rowsWith: (name: DelimiterName) => readonly Row[]): DelimiterName {
  const candidates = (['tab', 'semicolon', 'comma', 'pipe', 'space'] as const).map((name) => {
    const rows = rowsWith(name);
    return { name, ...judge(rows, name) };
  });
  const plausible = candidates.filter(({ agreeing }) => agreeing > 0);
  const marked = plausible.filter(({ name }) => name !== 'space');
  // Blanks also occur inside labels and titles, so they beat a real delimiter only by yielding numbers that it does not.
  const space = plausible.find(({ name }) => name === 'space');
  const isSpaceBetter = space?.isNumeric && !marked.some(({ name, isNumeric }) => isNumeric || name === 'tab');
  const ranked = (marked.length === 0 || isSpaceBetter ? plausible : marked).toSorted(
    (a, b) => b.agreeing - a.agreeing || Number(b.isNumeric) - Number(a.isNumeric),
  );
  return ranked[0]?.name ?? 'none';
}

function judge(rows: readonly Row[], name: DelimiterName): { agreeing: number; isNumeric: boolean } {
  const split = rows.filter(({ cells }) => cells.length > 1);
  const width = usualWidth(split);
  const alike = split.filter(({ cells }) => cells.length === width);
  const body = alike.length > 1 ? alike.slice(1) : alike;
  const numeric = body.filter(({ cells }) => !cells.slice(1, 200).some(isWord));
  const isNumeric = numeric.length >= 0.8 * body.length;
  const first = rows.indexOf(alike[0]);
  const isTable = alike.length > 0 && split.length >= 0.6 * (rows.length - first) && first <= 4 * alike.length;
  const isLoneLine = alike.length === 1 && first > 0 && !isNumeric;
  // Lines of prose have blanks too, but neither equally many nor numbers between them.
  const isProse =
    name === 'space' && alike.length < rows.length - first && !body.every(({ cells }) => cells.some(isNumber));
  const isWordList = !isNumeric && first > 0 && alike.length < rows.length / 2;
  if (!isTable || isLoneLine || isProse || isWordList) return { agreeing: 0, isNumeric: false };
  const hasShortHeader = width > 2 && Math.abs((rows[first - 1]?.cells.length ?? 0) - width) === 1;
  return { agreeing: alike.length + (hasShortHeader ? 0.5 : 0), isNumeric };
}
