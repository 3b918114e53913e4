import { type Cell, type LabelledArray, labelsOrPositions, rowCount, type Table } from '../../data/value.js';
import { guardFormula, isWord } from '../text/cells.js';
import { numberSpeller, spellRow } from './numbers.js';

const SPELLINGS = { missing: 'NA', infinity: 'Inf' };

/** Quotes also mark as text what would read as a number, a missing value or a comment. */
function spellText(text: string): string {
  const guarded = guardFormula(text);
  const isPlain = isWord(guarded) && !/[",;|\t\r\n]|^[#%/'\s]|\s$/.test(guarded);
  return isPlain ? guarded : `"${guarded.replaceAll('"', '""')}"`;
}

/** The names of the columns of `data`: further axes are flattened into them, as in `a/b`. */
export function columnNames(array: LabelledArray): readonly string[] {
  if (array.shape.length === 1) return ['value'];
  return array.shape
    .slice(1)
    .map((_, k) => labelsOrPositions(array, k + 1))
    .reduce((outer, inner) => outer.flatMap((prefix) => inner.map((name) => `${prefix}/${name}`)));
}

/** An array with any labels gets a header; one without is bare numbers. */
export function* arrayLines(array: LabelledArray, delimiter: string): Generator<string> {
  const { data, labels } = array;
  const [rowLabels] = labels;
  const spell = numberSpeller(SPELLINGS, data);
  if (labels.some(Boolean)) yield `${rowLabels ? delimiter : ''}${columnNames(array).map(spellText).join(delimiter)}\n`;
  for (let i = 0; i < data.rows; i++) {
    yield `${rowLabels ? spellText(rowLabels[i]) + delimiter : ''}${spellRow(data, i, spell).join(delimiter)}\n`;
  }
}

export function* tableLines(table: Table, delimiter: string): Generator<string> {
  const spellNumber = numberSpeller(SPELLINGS);
  const spell = (cell: Cell): string => {
    if (typeof cell === 'string') return spellText(cell);
    return typeof cell === 'number' ? spellNumber(cell) : String(cell ?? SPELLINGS.missing);
  };
  yield `${table.columns.map(({ name }) => spellText(name)).join(delimiter)}\n`;
  for (let i = 0; i < rowCount(table); i++) {
    yield `${table.columns.map(({ values }) => spell(values[i])).join(delimiter)}\n`;
  }
}
