/** Files that hold several things: sheets, variables, arrays, archived files. */
import type { Collection, Value } from '../data/value.js';
import { FactordError } from '../errors.js';
import { listSome, quote, suggest } from '../wording.js';
import { suffixRepeats } from './labels.js';
import { checkLimit } from './limits.js';
import type { Reading } from './reading.js';
import { unreadable } from './refusals.js';

/** Something in a file that is no value of ours. */
export interface Unusable {
  kind: 'unusable';
  /** Completes a sentence about it: "is a cell array". */
  reason: string;
}

export interface Part {
  name: string;
  read(): Value | Unusable | Promise<Value | Unusable>;
}

export const unusable = (reason: string): Unusable => ({ kind: 'unusable', reason });

export function usable(name: string, value: Value | Unusable): Value {
  if (value.kind === 'unusable') throw unreadable(`${name} ${value.reason}.`);
  return value;
}

/**
 * The part that the user chose, or the only one, or else a collection of all that can be used.
 * `main` names the part that the format itself puts first; such a file is always a collection.
 */
export async function readParts(parts: readonly Part[], reading: Reading, main?: string): Promise<Value> {
  checkLimit(reading.limits, 'maxParts', parts.length);
  const chosen = parts[reading.takePart(parts.map(({ name }) => name))];
  if (chosen) return usable(quote(chosen.name), await chosen.read());
  const found: Collection['parts'] = [];
  const skipped: string[] = [];
  let cells = 0;
  for (const { name, read } of parts) {
    const value = await read();
    cells += value.kind === 'matrix' ? value.data.values.length : 0;
    checkLimit(reading.limits, 'maxCells', cells);
    if (value.kind === 'unusable') skipped.push(`${quote(name)} ${value.reason}.`);
    else found.push({ name, value });
  }
  if (found.length === 0) throw unreadable(`The file holds nothing to read. ${skipped.slice(0, 3).join(' ')}`.trim());
  for (const reason of skipped) reading.warn('skipped_part', `A part was left out: ${reason}`);
  if (found.length > 1 || main !== undefined || reading.kind === 'collection') return collectionOf(found, main);
  const [only] = found;
  if (reading.pendingPart() !== undefined && only.value.kind !== 'collection') throw noSuchPart(reading, [only.name]);
  return only.value;
}

/** Collections within it are flattened: their main part takes their name, and the others go below it. */
function collectionOf(found: Collection['parts'], preferred: string | undefined): Collection {
  const flat = found.flatMap(({ name, value }) => {
    if (value.kind !== 'collection') return [{ name, value }];
    return value.parts.map((part) => ({ ...part, name: part.name === value.main ? name : `${name}/${part.name}` }));
  });
  const names = suffixRepeats(flat.map(({ name }) => name));
  const parts = flat.map(({ value }, k) => ({ name: names[k], value }));
  const isWide = (value: Value): boolean => value.kind === 'matrix' && value.data.rows > 1 && value.data.cols > 1;
  const matrices = parts.filter(({ value }) => isWide(value)).map(({ name }) => name);
  const main = [preferred ?? 'X', matrices.length === 1 ? matrices[0] : ''].find((name) => names.includes(name));
  return main ? { kind: 'collection', parts, main } : { kind: 'collection', parts };
}

/** Applies a `part` option that no reader has taken. */
export function choosePart(value: Value, reading: Reading): Value {
  if (value.kind !== 'collection' || reading.pendingPart() === undefined) return value;
  const names = value.parts.map(({ name }) => name);
  const chosen = value.parts[reading.takePart(names)];
  if (chosen) return chosen.value;
  throw noSuchPart(reading, names);
}

function noSuchPart(reading: Reading, names: readonly string[]): Error {
  const wanted = reading.pendingPart() ?? '';
  const wayOut = names.length === 1 ? `It holds only ${listSome(names)}.` : suggest(wanted, names);
  return new FactordError('invalid_request', `part: the file has no part ${quote(wanted)}. ${wayOut}`);
}
