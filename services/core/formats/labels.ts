/** Checks of an array's labels: repeats, and names that a spreadsheet has turned into dates. */
import { forEachStored, type Matrix, precisionOf, zeros } from '../data/matrix.js';
import { fromTriplets } from '../data/rearrange.js';
import { type LabelledArray, labelled, labelledArray } from '../data/value.js';
import { FactordError } from '../errors.js';
import { listSome } from '../wording.js';
import type { Reading } from './reading.js';

const MONTH = '(jan|feb|mar|mär|mrz|apr|may|mai|jun|jul|aug|sep|sept|oct|okt|nov|dec|dez)';
const DATE_LIKE = new RegExp(String.raw`^(\d{1,2}(-|\. ?)${MONTH}(-\d+)?|${MONTH}-\d\d|\d{4}-\d\d-\d\d)$`, 'i');

export type DuplicateRule = 'refuse' | 'sum' | 'suffix';

export function repeatedLabels(labels: readonly string[]): string[] {
  const seen = new Set<string>();
  return [...new Set(labels.filter((label) => seen.size === seen.add(label).size))];
}

/** `a`, `a`, `a` become `a`, `a-1`, `a-2`, passing over names that are taken. */
export function suffixRepeats(labels: readonly string[]): string[] {
  const taken = new Set(labels);
  const lastSuffix = new Map<string, number>();
  return labels.map((label) => {
    let suffix = lastSuffix.get(label) ?? -1;
    do suffix++;
    while (suffix > 0 && taken.has(`${label}-${suffix}`));
    lastSuffix.set(label, suffix);
    const unique = suffix === 0 ? label : `${label}-${suffix}`;
    taken.add(unique);
    return unique;
  });
}

/** A few dates among other names were genes, such as MARCH1 or SEPT2. An axis of dates alone is meant so. */
export function warnOfDates(labels: readonly string[], what: string, reading: Reading): void {
  const dates = labels.filter((label) => DATE_LIKE.test(label));
  if (dates.length === 0 || (dates.length === labels.length && dates.every((date) => /^\d{4}/.test(date)))) return;
  reading.warn(
    'date_like_labels',
    `Some ${what} look like dates: ${listSome(dates)}. A spreadsheet may have made them of names such as MARCH1 or ` +
      'SEPT2. They are kept as typed.',
  );
}

/** Names that differ only in case, accents' encoding or a final point were probably meant to be one. */
export function warnOfLookalikes(nodes: readonly string[], reading: Reading): void {
  const keys = nodes.map((node) => node.normalize('NFKC').toLowerCase().replace(/\.$/, ''));
  const repeated = new Set(repeatedLabels(keys));
  if (repeated.size === 0) return;
  const alike = nodes.filter((_, k) => repeated.has(keys[k]));
  reading.warn('similar_labels', `These names nearly match one another and were kept apart: ${listSome(alike, 6)}.`);
}

/** `array` with unique labels. `where` names it within a collection. */
export function checkLabels(
  array: LabelledArray,
  usual: DuplicateRule,
  where: string,
  reading: Reading,
): LabelledArray {
  let checked = array;
  for (const [axis, labels] of array.labels.entries()) {
    if (!labels) continue;
    const what = `${['row', 'column'][axis] ?? `axis ${axis + 1}`} labels${where}`;
    const rule = reading.option('duplicates') ?? usual;
    warnOfDates(labels, what, reading);
    const repeats = repeatedLabels(labels);
    if (repeats.length === 0) continue;
    const found = `These ${what} occur more than once: ${listSome(repeats, 20)}.`;
    if (rule === 'refuse' || (rule === 'sum' && array.shape.length > 2)) {
      const sum = array.shape.length > 2 ? '' : 'duplicates=sum to add them up, or ';
      throw new FactordError('duplicate_labels', `${found} Pass ${sum}duplicates=suffix to number them.`);
    }
    reading.detected.duplicates = rule;
    reading.warn('duplicate_labels', `${found} They were ${rule === 'sum' ? 'added up' : 'numbered, as in "a-1"'}.`);
    if (rule === 'sum') checked = sumRepeats(checked, axis, labels);
    else checked = { ...checked, labels: checked.labels.with(axis, suffixRepeats(labels)) };
  }
  return checked;
}

function sumRepeats(array: LabelledArray, axis: number, labels: readonly string[]): LabelledArray {
  const unique = [...new Set(labels)];
  const positions = new Map(unique.map((label, position) => [label, position]));
  const target = Uint32Array.from(labels, (label) => positions.get(label) ?? 0);
  const summed = sumInto(array.data, axis, target, unique.length);
  if (array.shape.length === 1) return labelledArray([unique.length], summed.values, [unique]);
  const [rowLabels, columnLabels] = array.labels.with(axis, unique);
  return labelled(summed, rowLabels, columnLabels);
}

/** Adds each row (axis 0) or column (axis 1) k of `A` into number `target[k]` of `count`. */
function sumInto(A: Matrix, axis: number, target: Uint32Array, count: number): Matrix {
  const [rows, cols] = axis === 0 ? [count, A.cols] : [A.rows, count];
  if (A.sparse) {
    const [i, j] = [new Uint32Array(A.values.length), new Uint32Array(A.values.length)];
    forEachStored(A, (_, row, column, at) => {
      i[at] = axis === 0 ? target[row] : row;
      j[at] = axis === 0 ? column : target[column];
    });
    return fromTriplets(rows, cols, { i, j, values: A.values }, precisionOf(A));
  }
  const sums = zeros(rows, cols, precisionOf(A));
  forEachStored(A, (value, i, j) => {
    sums.values[axis === 0 ? target[i] * cols + j : i * cols + target[j]] += value;
  });
  return sums;
}
