/** Columns as users name them. */
import { FactordError } from '../errors.js';
import { quote, suggest } from '../wording.js';
import type { Reading } from './reading.js';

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

/** The columns that `drop_columns` leaves. */
export function keptColumns(names: readonly string[], width: number, reading: Reading): number[] {
  const listed = reading.option('drop_columns')?.split(',') ?? [];
  const dropped = new Set(listed.map((wanted) => findColumn('drop_columns', wanted.trim(), names, width)));
  return Array.from({ length: width }, (_, j) => j).filter((j) => !dropped.has(j));
}

/** `column 3 ("age")`, from a 0-based position. */
export function describeColumn(position: number, name: string | undefined): string {
  return `column ${position + 1}${name ? ` (${quote(name)})` : ''}`;
}

/** What is left of a name without its digits and letters' identity: `gene12` and `gene7` look alike, `A` and `B` too. */
export function patternOf(name: string): string {
  return name.length === 1 && /\D/.test(name) ? 'letter' : name.replace(/\d+/g, '0');
}
