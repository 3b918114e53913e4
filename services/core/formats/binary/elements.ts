/** Raw numeric elements of any type, byte order and layout, as row-major floats. */
import { type Floats, floats, type Precision, precisionOf } from '../../data/matrix.js';
import { unreadable } from '../refusals.js';

/** NumPy's names: the kind (bool, int, unsigned, float, complex) and the size in bytes. */
export type ElementType = keyof typeof DECODERS;

type Decoder = (view: DataView, at: number, littleEndian: boolean) => number;

const DECODERS = {
  b1: (view, at) => Number(view.getUint8(at) !== 0),
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  i2: (view, at, little) => view.getInt16(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  i4: (view, at, little) => view.getInt32(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i8: (view, at, little) => view.getInt32(little ? at + 4 : at, little) * 2 ** 32 + lowWord(view, at, little),
  u8: (view, at, little) => view.getUint32(little ? at + 4 : at, little) * 2 ** 32 + lowWord(view, at, little),
  f2: (view, at, little) => halfFloat(view.getUint16(at, little)),
  f4: (view, at, little) => view.getFloat32(at, little),
  f8: (view, at, little) => view.getFloat64(at, little),
  f16: extendedFloat,
  c8: (view, at, little) => real(view.getFloat32(at, little), view.getFloat32(at + 4, little)),
  c16: (view, at, little) => real(view.getFloat64(at, little), view.getFloat64(at + 8, little)),
} satisfies Record<string, Decoder>;

function lowWord(view: DataView, at: number, little: boolean): number {
  return view.getUint32(little ? at : at + 4, little);
}

function halfFloat(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, bits & 1023];
  if (exponent === 31) return fraction ? Number.NaN : sign * Number.POSITIVE_INFINITY;
  return sign * (exponent ? (1024 + fraction) * 2 ** (exponent - 25) : fraction * 2 ** -24);
}

/** The 80-bit long double of x86, padded to 16 bytes. Its leading bit is explicit, which tells it from a quadruple. */
function extendedFloat(view: DataView, at: number, little: boolean): number {
  const [significand, top] = [view.getBigUint64(at, true), view.getUint16(at + 8, true)];
  const [sign, exponent] = [top >> 15 ? -1 : 1, top & 0x7fff];
  if (!little || (exponent !== 0) !== (significand >> 63n === 1n)) {
    throw unreadable('The array holds long doubles of a processor other than x86. Save it as float64.');
  }
  if (exponent === 0x7fff) return significand === 1n << 63n ? sign * Number.POSITIVE_INFINITY : Number.NaN;
  return sign * (Number(significand) / 2 ** 63) * 2 ** (exponent - 16383);
}

function real(realPart: number, imaginaryPart: number): number {
  if (imaginaryPart === 0) return realPart;
  throw unreadable('The array holds complex numbers. Save the real part or the magnitude instead.');
}

export function isElementType(name: string): name is ElementType {
  return Object.hasOwn(DECODERS, name);
}

export function elementBytes(type: ElementType): number {
  return Number(type.slice(1));
}

/** Only what was stored as short floats stays short. */
export function precisionFor(type: ElementType): Precision {
  return ['f2', 'f4', 'c8'].includes(type) ? 'float32' : 'float64';
}

export function decodeElements(bytes: Uint8Array, type: ElementType, littleEndian: boolean, target: Floats): void {
  const size = elementBytes(type);
  if (littleEndian && type[0] === 'f' && size === target.BYTES_PER_ELEMENT) {
    bytesOf(target).set(bytes.subarray(0, target.byteLength));
    return;
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const decode: Decoder = DECODERS[type];
  for (let k = 0; k < target.length; k++) target[k] = decode(view, k * size, littleEndian);
}

export function bytesOf(array: ArrayBufferView): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

/** Reorders values whose first axis varies fastest, as Fortran and MATLAB store them. */
export function fromColumnMajor(values: Floats, shape: readonly number[]): Floats {
  if (shape.filter((length) => length > 1).length < 2) return values;
  const reordered = floats(values.length, precisionOf({ values }));
  let to = 0;
  const copyAxis = (axis: number, from: number, stride: number): void => {
    const length = shape[axis];
    if (axis === shape.length - 1) for (let k = 0; k < length; k++) reordered[to++] = values[from + k * stride];
    else for (let k = 0; k < length; k++) copyAxis(axis + 1, from + k * stride, stride * length);
  };
  if (values.length > 0) copyAxis(0, 0, 1);
  return reordered;
}
