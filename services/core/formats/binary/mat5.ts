/** MATLAB's Level 5 files, which `save -v6` and `-v7` write: numeric, logical and sparse variables. */
import { inflateSync } from 'node:zlib';
import { type Floats, floats, type Precision } from '../../data/matrix.js';
import { labelled, labelledArray, type Value } from '../../data/value.js';
import { fromCompressed } from '../compressed-sparse.js';
import { checkShape, sizeOf } from '../limits.js';
import { type Part, readParts, type Unusable, unusable } from '../parts.js';
import type { Reading } from '../reading.js';
import { blamingFile, damaged } from '../refusals.js';
import type { Source } from '../source.js';
import { decodeElements, type ElementType, elementBytes, fromColumnMajor } from './elements.js';

const HEADER_BYTES = 128;
const [UINT8, MATRIX, COMPRESSED] = [2, 14, 15];
const NUMBER_TYPES: Record<number, ElementType> = {
  1: 'i1',
  2: 'u1',
  3: 'i2',
  4: 'u2',
  5: 'i4',
  6: 'u4',
  7: 'f4',
  9: 'f8',
  12: 'i8',
  13: 'u8',
};
const CLASS = { sparse: 5, single: 7, uint64: 15, opaque: 17 };
const OTHER_CLASSES: Record<number, string> = { 1: 'a cell array', 2: 'a struct', 4: 'text' };
const [COMPLEX, LOGICAL] = [0x800, 0x200];

export function notNumeric(what: string): Unusable {
  return unusable(`is ${what}; save its numbers as a real matrix in a variable of their own`);
}

interface Element {
  type: number;
  bytes: Buffer;
}

export function isMat5(start: Buffer): boolean {
  return ['0001494d', '01004d49'].includes(start.toString('hex', 124, HEADER_BYTES));
}

export async function readMat5(source: Source, reading: Reading): Promise<Value> {
  const little = source.read(126, 1).toString() === 'I';
  const parts: Part[] = [];
  for (let at = HEADER_BYTES; at < source.size; ) {
    const tag = source.read(at, 8);
    const length = tag.length === 8 ? word(tag, 4, little) : Number.POSITIVE_INFINITY;
    if (at + 8 + length > source.size) throw damaged('MAT', 'it ends within a variable');
    const stored = { type: word(tag, 0, little), bytes: source.read(at + 8, length) };
    const { type, bytes } = stored.type === COMPRESSED ? await inflate(stored.bytes, little, reading) : stored;
    if (type !== MATRIX) throw damaged('MAT', `an element of type ${type} stands where a variable should`);
    const variable = readVariable(bytes, little, reading);
    // The nameless variable at the end is MATLAB's own store of objects.
    if (variable.name !== '') parts.push(variable);
    at += 8 + length;
  }
  return readParts(parts, reading);
}

function word(bytes: Buffer, at: number, little: boolean): number {
  return little ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
}

function inflate(bytes: Buffer, little: boolean, reading: Reading): Promise<Element> {
  return blamingFile('MAT', () => {
    // The tag at the start gives the size, so the limit is checked before the rest is inflated.
    const SYNC_FLUSH = 2;
    const size = 8 + word(inflateSync(bytes.subarray(0, 1024), { finishFlush: SYNC_FLUSH }), 4, little);
    reading.countUnpacked(size);
    const inflated = inflateSync(bytes, { maxOutputLength: size + 8, chunkSize: 2 ** 20 });
    return { type: word(inflated, 0, little), bytes: inflated.subarray(8) };
  });
}

/** A function that returns the next element of `bytes` each time. */
function elementsOf(bytes: Buffer, little: boolean): () => Element {
  let at = 0;
  return () => {
    if (at + 8 > bytes.length) throw damaged('MAT', 'a variable lacks some of its data');
    const first = word(bytes, at, little);
    // Up to four bytes of data share the tag's eight.
    const [start, length] = first >>> 16 ? [at + 4, first >>> 16] : [at + 8, word(bytes, at + 4, little)];
    if (start + length > bytes.length) throw damaged('MAT', 'a variable lacks some of its data');
    at = 8 * Math.ceil((start + length) / 8);
    return { type: first & 0xffff, bytes: bytes.subarray(start, start + length) };
  };
}

function readVariable(bytes: Buffer, little: boolean, { limits }: Reading): Part {
  const next = elementsOf(bytes, little);
  const numbers = (element = next(), precision: Precision = 'float64'): Floats => {
    const type = NUMBER_TYPES[element.type];
    if (!type) throw damaged('MAT', `numbers are stored with the unknown type ${element.type}`);
    const values = floats(Math.floor(element.bytes.length / elementBytes(type)), precision);
    decodeElements(element.bytes, type, little, values);
    return values;
  };
  const [flags] = numbers();
  const classId = flags & 0xff;
  const shape = classId === CLASS.opaque ? [] : Array.from(numbers());
  const name = next().bytes.toString('latin1');
  const read = (): Value | Unusable => {
    if (flags & COMPLEX) return notNumeric('complex');
    if (classId < CLASS.sparse || classId > CLASS.uint64) return notNumeric(OTHER_CLASSES[classId] ?? 'an object');
    if (classId === CLASS.sparse) {
      const [indices, indptr, stored] = [numbers(), numbers(), next()];
      // MATLAB stores the truth values of a sparse matrix as bytes, whatever the tag says.
      const isBytes = flags & LOGICAL && stored.bytes.length <= indices.length;
      const values = numbers(isBytes ? { ...stored, type: UINT8 } : stored);
      return labelled(fromCompressed({ byRows: false, shape, indptr, indices, values }, limits));
    }
    const values = numbers(next(), classId === CLASS.single ? 'float32' : 'float64');
    const isShape = shape.length >= 2 && shape.length <= 64 && shape.every((n) => Number.isInteger(n) && n >= 0);
    if (!isShape || values.length !== sizeOf(shape))
      throw damaged('MAT', 'the values of a variable do not fit its shape');
    checkShape(limits, shape);
    return values.length === 0 ? unusable('is empty') : labelledArray(shape, fromColumnMajor(values, shape));
  };
  return { name, read };
}
