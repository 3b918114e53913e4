/** Columns as users name them. */
import { FactordError } from '../errors.js';
import { listSome, quote, suggest } from '../wording.js';
import type { Reading } from './reading.js';
import { isMissing, isWord } from './text/cells.js';

const ID_NAME =
  /^(unnamed: 0|index|labels?|(.*[ _.-])?(ids?|names?|symbols?|barcodes?)|(gene|sample|cell|probe|feature|patient|subject|user|item|row|otu|node|term|word|doc|document|entrez|entrezgene)s?[ _.-]?(ids?|names?)?)$/i;

/** Whether a column of this name holds identifiers even where they are numbers. */
export function namesIdentifiers(name: string): boolean {
  return name === '' || ID_NAME.test(name);
}

/** As `namesIdentifiers`, unless the cells are fractions, or classes that repeat under the name `label`. */
export function holdsIdentifiers(name: string, cells: readonly string[]): boolean {
  if (name === '') return true;
  const isClass = /^labels?$/i.test(name) && new Set(cells).size < cells.length;
  return ID_NAME.test(name) && !isClass && !cells.some((cell) => /^-?\d+[.,]\d*[1-9]$/.test(cell));
}

/** The 0-based column that an option gives by name or by 1-based position. */
export function findColumn(option: string, wanted: string, names: readonly string[], width: number): number {
  if (names.includes(wanted)) return names.indexOf(wanted);
  if (/^[1-9]\d*$/.test(wanted) && Number(wanted) <= width) return Number(wanted) - 1;
  const wayOut = names.length > 0 ? suggest(wanted, names) : `Give a position from 1 to ${width}.`;
  throw new FactordError('invalid_request', `${option}: the file has no column ${quote(wanted)}. ${wayOut}`);
}

export interface MatrixColumns {
  labelColumn: number | undefined;
  numberColumns: number[];
}

/** What is known of the columns of a table that is to become a matrix. */
export interface ColumnEvidence {
  /** Empty without a header. */
  names: readonly string[];
  width: number;
  /** Some of the cells of a column. */
  cellsOf(column: number): readonly string[];
  holdsLabels(column: number): boolean;
}

/** Words throughout, and none that is a quantity in disguise, such as "5 kg" or "$5". */
function isAnnotation(cells: readonly string[]): boolean {
  const present = cells.filter((cell) => !isMissing(cell.trim()));
  const quantities = present.filter((cell) => /^(\P{L}*|[A-Z]{3} )\d/u.test(cell));
  return present.length > 1 && present.every(isWord) && quantities.length < present.length / 2;
}

/** Unless the user lists columns to drop, named columns of words beside the labels and numbers are left out. */
export function arrangeColumns(evidence: ColumnEvidence, reading: Reading): MatrixColumns {
  const { names, width, cellsOf, holdsLabels } = evidence;
  const listed = reading.option('drop_columns')?.split(',').filter(Boolean);
  const dropped = new Set(listed?.map((wanted) => findColumn('drop_columns', wanted.trim(), names, width)));
  const kept = Array.from({ length: width }, (_, j) => j).filter((j) => !dropped.has(j));
  const annotations = new Set(listed || names.length === 0 ? [] : kept.filter((j) => isAnnotation(cellsOf(j))));
  const isUnique = (j: number): boolean => new Set(cellsOf(j)).size === cellsOf(j).length;
  const found = kept.length < 2 ? undefined : holdsLabels(kept[0]) ? kept[0] : [...annotations].find(isUnique);
  const given = reading.option('row_labels');
  const labelColumn = given === undefined ? found : given ? kept[0] : undefined;
  reading.detected.row_labels = labelColumn !== undefined;
  const others = kept.filter((j) => j !== labelColumn);
  const leftOut = others.filter((j) => annotations.has(j));
  if (leftOut.length === 0 || leftOut.length === others.length) return { labelColumn, numberColumns: others };
  reading.detected.drop_columns = leftOut.map((j) => j + 1).join(',');
  reading.warn(
    'text_columns',
    `These columns hold text and were left out of the matrix: ${listSome(leftOut.map((j) => names[j]))}. ` +
      'Upload the file with kind=table to have them, or with kind=graph if it lists edges.',
  );
  return { labelColumn, numberColumns: others.filter((j) => !annotations.has(j)) };
}

/** `column 3 ("age")`, from a 0-based position. */
export function describeColumn(position: number, name: string | undefined): string {
  return `column ${position + 1}${name ? ` (${quote(name)})` : ''}`;
}

/** Equal for names that are built alike: `gene12` and `gene7`, or `A` and `B`. */
export function patternOf(name: string): string {
  return name.length === 1 && /\D/.test(name) ? 'letter' : name.replace(/\d+/g, '0');
}
