/** NumPy's .npy: numbers of every type, and fixed-width text. Pickled objects are never loaded. */
import { type Floats, floats } from '../../data/matrix.js';
import { DiskArray, type Ranges } from '../../data/row-blocks.js';
import { type LabelledArray, labelledArray, type Value } from '../../data/value.js';
import { quote } from '../../wording.js';
import { checkLimit, checkShape, type ReadLimits, sizeOf } from '../limits.js';
import type { Unusable } from '../parts.js';
import { damaged, unreadable } from '../refusals.js';
import type { Source } from '../source.js';
import {
  decodeElements,
  type ElementType,
  elementBytes,
  fromColumnMajor,
  isElementType,
  precisionFor,
} from './elements.js';

export const NPY_MAGIC = '\x93NUMPY';
const MOST_AXES = 64;

export interface TextArray {
  kind: 'text';
  shape: number[];
  /** In row-major order. */
  values: string[];
}

export type NpyArray = LabelledArray | TextArray | Unusable;

interface Header {
  /** Without the byte order: `f8`, `U12`. */
  type: string;
  littleEndian: boolean;
  columnMajor: boolean;
  shape: number[];
  dataAt: number;
}

/** Text becomes a table: a column, or one for each column of the array. */
export function valueOfNpy(array: NpyArray): Value | Unusable {
  if (array.kind !== 'text') return array;
  const { shape, values } = array;
  const width = sizeOf(shape.slice(1));
  const columns = Array.from({ length: width }, (_, j) => ({
    name: shape.length === 1 ? 'value' : `column_${j + 1}`,
    values: Array.from({ length: shape[0] }, (_, i) => values[i * width + j]),
  }));
  return { kind: 'table', columns };
}

export function readNpy(source: Source, limits: ReadLimits): NpyArray {
  const header = readHeader(source);
  const { type, shape } = header;
  if (isElementType(type)) {
    checkSize(source, header, elementBytes(type), limits);
    const values = floats(sizeOf(shape), precisionFor(type));
    readNumbers(source, header, type, values);
    return labelledArray(shape, header.columnMajor ? fromColumnMajor(values, shape) : values);
  }
  if (/^[US][1-9]\d*$/.test(type)) return { kind: 'text', shape, values: readTexts(source, header, limits) };
  const reason = type.startsWith('O')
    ? 'holds pickled Python objects, which are never loaded; save it with a numeric or str dtype'
    : `has the type ${quote(type)}; save it with a numeric or str dtype`;
  return { kind: 'unusable', reason };
}

function readHeader(source: Source): Header {
  const start = source.read(0, 12);
  if (start.length < 12 || start.toString('latin1', 0, 6) !== NPY_MAGIC) throw damaged('NPY', 'it has no header');
  const [textAt, length] = start[6] === 1 ? [10, start.readUInt16LE(8)] : [12, start.readUInt32LE(8)];
  const text = source.read(textAt, Math.min(length, 2 ** 20)).toString('latin1');
  const descr = /'descr':\s*(?:'([<>|=])([^']+)'|\[)/.exec(text);
  const order = /'fortran_order':\s*(True|False)/.exec(text);
  const sizes = /'shape':\s*\(([\d, L]*)\)/.exec(text);
  if (!descr || !order || !sizes) throw damaged('NPY', `its header reads ${quote(text.trim())}`);
  const shape = (sizes[1].match(/\d+/g) ?? ['1']).map(Number);
  if (shape.length > MOST_AXES) throw damaged('NPY', `it claims ${shape.length} axes`);
  return {
    type: descr[2] ?? 'structured',
    littleEndian: descr[1] !== '>',
    columnMajor: order[1] === 'True',
    shape,
    dataAt: textAt + length,
  };
}

function checkSize(source: Source, { shape, dataAt }: Header, bytesEach: number, limits: ReadLimits): void {
  // A long vector may be the entries of a sparse matrix; the finished value's axes are checked later.
  if (shape.length === 1) checkLimit(limits, 'maxCells', shape[0]);
  else checkShape(limits, shape);
  const [needed, found] = [sizeOf(shape) * bytesEach, source.size - dataAt];
  if (needed !== found) throw damaged('NPY', `shape ${shape.join(' x ')} needs ${needed} bytes, and ${found} follow`);
}

/** The numbers of a file in row-major order, left on disk. Undefined for any other. */
export function openNpy(source: Source, limits: ReadLimits): { shape: number[]; values: Ranges<Floats> } | undefined {
  const header = readHeader(source);
  const { type, shape, columnMajor } = header;
  if (!isElementType(type) || columnMajor) return undefined;
  checkSize(source, header, elementBytes(type), limits);
  const Type = precisionFor(type) === 'float32' ? Float32Array : Float64Array;
  const fill = (range: Floats, first: number): void => readNumbers(source, header, type, range, first);
  return { shape, values: new DiskArray<Floats>(Type, sizeOf(shape), fill) };
}

function readNumbers(
  source: Source,
  { dataAt, littleEndian }: Header,
  type: ElementType,
  into: Floats,
  first = 0,
): void {
  const [size, step] = [elementBytes(type), 2 ** 17];
  const bytes = Buffer.allocUnsafeSlow(Math.min(step, into.length) * size);
  for (let at = 0; at < into.length; at += step) {
    source.readInto(bytes, dataAt + (first + at) * size);
    decodeElements(bytes, type, littleEndian, into.subarray(at, at + step));
  }
}

function readTexts(source: Source, header: Header, limits: ReadLimits): string[] {
  const isWide = header.type[0] === 'U';
  const size = Number(header.type.slice(1)) * (isWide ? 4 : 1);
  checkSize(source, header, size, limits);
  checkLimit(limits, 'maxLineBytes', size);
  const bytes = source.read(header.dataAt, source.size);
  const stored = Float64Array.from({ length: bytes.length / size }, (_, k) => k);
  return Array.from(header.columnMajor ? fromColumnMajor(stored, header.shape) : stored, (k) => {
    const element = bytes.subarray(k * size, (k + 1) * size);
    return isWide ? decodeWide(element, header.littleEndian) : element.toString().split('\0', 1)[0];
  });
}

function decodeWide(bytes: Buffer, littleEndian: boolean): string {
  let text = '';
  for (let at = 0; at < bytes.length; at += 4) {
    const point = littleEndian ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
    if (point === 0) break;
    if (point > 0x10ffff) throw unreadable('The NPY file holds text that is not Unicode. Save it again.');
    text += String.fromCodePoint(point);
  }
  return text;
}
