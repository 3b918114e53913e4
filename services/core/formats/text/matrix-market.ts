/** Matrix Market: coordinate or array; real, integer or pattern; general, symmetric or skew-symmetric. */
import { type Dense, type Sparse, zeros } from '../../data/matrix.js';
import { fromTriplets } from '../../data/rearrange.js';
import { type LabelledArray, labelled } from '../../data/value.js';
import { quote } from '../../wording.js';
import { checkShape } from '../limits.js';
import type { Reading } from '../reading.js';
import { damaged, unreadable } from '../refusals.js';
import type { Source } from '../source.js';
import { parseNumber } from './cells.js';
import { POINT, scanDecimal } from './decimal.js';
import { isBlank, isLineEnd, Lines } from './lines.js';

const FORMAT = 'Matrix Market';
const PERCENT = 0x25;
const BANNER =
  /^%{1,2}matrixmarket\s+(matrix|vector)\s+(coordinate|array)\s+(real|double|(?:unsigned-)?integer|complex|pattern)\s+(general|symmetric|skew-symmetric|hermitian)\b/i;

/** The factor from an entry to its mirror image; 0 where there is none. */
const MIRROR: Record<string, number> = { general: 0, symmetric: 1, hermitian: 1, 'skew-symmetric': -1 };

interface Header {
  rows: number;
  cols: number;
  /** Lines of data. */
  entries: number;
  /** Numbers that locate an entry: 0 in an array, 1 in a sparse vector, else 2. */
  indices: number;
  /** Numbers that give its value: 0 in a pattern, 2 if complex, else 1. */
  parts: number;
  mirror: number;
}

export function readMatrixMarket(source: Source, reading: Reading): LabelledArray {
  const lines = new Lines(source, reading.limits);
  const header = readHeader(lines);
  const { rows, cols, entries, indices } = header;
  checkShape(reading.limits, [rows, cols], indices ? entries : rows * cols);
  if (entries > source.size) throw damaged(FORMAT, `it announces ${entries} entries in ${source.size} bytes`);
  const data = indices ? readCoordinates(lines, header, reading) : readArray(lines, header);
  if (skipToData(lines)) {
    throw unreadable(`Line ${lines.line}: the size line announces ${entries} entries, but more follow. Correct it.`);
  }
  return labelled(data);
}

function readHeader(lines: Lines): Header {
  let banner = '';
  while (banner === '' && lines.hasMore()) banner = lines.takeLine().trim();
  const [, object, layout, field, symmetry] = BANNER.exec(banner.toLowerCase()) ?? [];
  if (!object || (layout === 'array' && field === 'pattern')) {
    throw unreadable(`Line 1 must be like "%%MatrixMarket matrix coordinate real general"; found ${quote(banner)}.`);
  }
  if (!skipToData(lines)) throw damaged(FORMAT, 'it has no size line');
  const sizes = lines.takeLine().trim().split(/\s+/);
  const axes = object === 'vector' ? 1 : 2;
  const expected = axes + Number(layout === 'coordinate');
  if (sizes.length !== expected || !sizes.every((size) => /^\d+$/.test(size))) {
    throw unreadable(`Line ${lines.line - 1} must give ${expected} sizes; found ${quote(sizes.join(' '))}.`);
  }
  const [rows, cols = 1] = sizes.slice(0, axes).map(Number);
  const mirror = MIRROR[symmetry];
  if (mirror && rows !== cols) throw unreadable(`A ${symmetry} matrix must be square; found ${rows} x ${cols}.`);
  const parts = field === 'pattern' ? 0 : field === 'complex' ? 2 : 1;
  if (layout === 'coordinate') return { rows, cols, entries: Number(sizes[axes]), indices: axes, parts, mirror };
  return { rows, cols, entries: mirror ? (rows * (rows + mirror)) / 2 : rows * cols, indices: 0, parts, mirror };
}

/** Skips comments and empty lines; false at the end of the file. */
function skipToData(lines: Lines): boolean {
  while (lines.hasMore()) {
    lines.skipBlanks();
    if (!lines.atLineEnd() && lines.bytes[lines.at] !== PERCENT) return true;
    lines.takeLine();
  }
  return false;
}

/** Fills `numbers` from the next line of data, which is entry `index`. */
function readEntry(lines: Lines, header: Header, index: number, numbers: Float64Array): void {
  if (!skipToData(lines)) throw damaged(FORMAT, `it announces ${header.entries} entries but holds ${index}`);
  for (let slot = 0; slot < numbers.length; slot++) {
    const end = scanDecimal(lines.bytes, lines.at, POINT, numbers, slot);
    if (end >= 0 && (isBlank(lines.bytes[end]) || isLineEnd(lines.bytes[end]))) lines.at = end;
    else numbers[slot] = readUnusualNumber(lines, slot, numbers.length);
    lines.skipBlanks();
  }
  if (!lines.atLineEnd()) {
    throw unreadable(`Line ${lines.line} should hold ${numbers.length} numbers; ${quote(lines.takeWord())} follows.`);
  }
  if (header.parts === 2 && numbers[numbers.length - 1] !== 0) {
    throw unreadable(`Line ${lines.line} holds a complex number. Save the real part or the magnitude instead.`);
  }
  lines.endLine();
}

function readUnusualNumber(lines: Lines, slot: number, expected: number): number {
  const word = lines.takeWord();
  if (word === '') throw unreadable(`Line ${lines.line} should hold ${expected} numbers; found ${slot}.`);
  if (/^([+-]?nan|na)$/i.test(word)) return Number.NaN;
  // Fortran writes the exponent of a double with a D.
  const value = word.includes(',') ? undefined : parseNumber(word.replace(/d/i, 'e'), 'point');
  if (value === undefined) throw unreadable(`Line ${lines.line}, column ${slot + 1}: ${quote(word)} is not a number.`);
  return value;
}

function readArray(lines: Lines, header: Header): Dense {
  const { rows, cols, mirror } = header;
  const A = zeros(rows, cols);
  const numbers = new Float64Array(header.parts);
  for (let j = 0, index = 0; j < cols; j++) {
    for (let i = mirror ? j + Number(mirror < 0) : 0; i < rows; i++) {
      readEntry(lines, header, index++, numbers);
      if (mirror) A.values[j * cols + i] = mirror * numbers[0] + 0;
      A.values[i * cols + j] = numbers[0];
    }
  }
  return A;
}

function readCoordinates(lines: Lines, header: Header, reading: Reading): Sparse {
  const { rows, cols, entries, indices, parts, mirror } = header;
  const room = mirror ? 2 * entries : entries;
  const [i, j, values] = [new Uint32Array(room), new Uint32Array(room), new Float64Array(room)];
  const numbers = new Float64Array(indices + parts);
  let count = 0;
  for (let index = 0; index < entries; index++) {
    readEntry(lines, header, index, numbers);
    const row = numbers[0];
    const column = indices === 2 ? numbers[1] : 1;
    if (!isIndex(row, rows) || !isIndex(column, cols)) {
      throw unreadable(
        `Line ${lines.line - 1}: (${row}, ${column}) is no cell of a ${rows} x ${cols} matrix. Indices count from 1.`,
      );
    }
    const value = parts ? numbers[indices] : 1;
    i[count] = row - 1;
    j[count] = column - 1;
    values[count++] = value;
    if (!mirror || row === column) continue;
    i[count] = column - 1;
    j[count] = row - 1;
    values[count++] = mirror * value;
  }
  const A = fromTriplets(rows, cols, { i, j: j.subarray(0, count), values });
  if (A.values.length < count) {
    reading.warn('repeated_entries', `${count - A.values.length} entries repeat an earlier cell and were added to it.`);
  }
  return A;
}

function isIndex(index: number, length: number): boolean {
  return Number.isInteger(index) && index >= 1 && index <= length;
}
