/**
 * Plain data taken apart into its structure and its large typed arrays. In this form it crosses threads and reaches
 * storage without the arrays being copied, and without the threads in between paying for its strings and objects.
 */
import { Deserializer, Serializer } from 'node:v8';

export const ARRAY_TYPES = {
  Uint8Array,
  Uint8ClampedArray,
  Int8Array,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
} as const;

export type ArrayType = keyof typeof ARRAY_TYPES;
export type TypedArray = NodeJS.TypedArray;

export interface Packed {
  /** V8's serialization, which every later Node.js reads. It keeps NaN, -0, undefined, Maps and shared references. */
  structure: Uint8Array;
  arrays: TypedArray[];
}

/** Smaller arrays are written into the structure. */
export const INLINE_BYTES = 4096;
const INLINE = 0;
const TYPE_NAMES = Object.keys(ARRAY_TYPES) as ArrayType[];

export const typeOf = (array: TypedArray): ArrayType => array[Symbol.toStringTag] as ArrayType;

export function allocate(type: ArrayType, bytes: number, shared = false): TypedArray {
  const buffer = shared ? new SharedArrayBuffer(bytes) : new ArrayBuffer(bytes);
  return new ARRAY_TYPES[type](buffer as ArrayBuffer);
}

/** The array's bytes, in views of at most `size`: a single view cannot span more than 4 GB. */
export function* blocksOf(array: TypedArray, size = 2 ** 30): Generator<Uint8Array> {
  for (let at = 0; at < array.byteLength; at += size) {
    yield new Uint8Array(array.buffer, array.byteOffset + at, Math.min(size, array.byteLength - at));
  }
}

export function copyArray(array: TypedArray, shared = false): TypedArray {
  const copy = allocate(typeOf(array), array.byteLength, shared);
  copy.set(array as never);
  return copy;
}

export const isShared = (array: TypedArray): boolean => array.buffer instanceof SharedArrayBuffer;

// Node.js documents this method, but its types leave it out.
type HostObjects = { _setTreatArrayBufferViewsAsHostObjects(flag: boolean): void };

class Packer extends Serializer {
  readonly arrays: TypedArray[] = [];

  _writeHostObject(array: TypedArray): void {
    if (array.byteLength > INLINE_BYTES) {
      this.writeUint32(this.arrays.push(array));
      return;
    }
    for (const number of [INLINE, TYPE_NAMES.indexOf(typeOf(array)), array.byteLength]) this.writeUint32(number);
    this.writeRawBytes(array);
  }
}

class Unpacker extends Deserializer {
  constructor(private readonly packed: Packed) {
    super(packed.structure);
  }

  _readHostObject(): TypedArray {
    const position = this.readUint32();
    if (position !== INLINE) return this.packed.arrays[position - 1];
    const array = allocate(TYPE_NAMES[this.readUint32()], this.readUint32());
    new Uint8Array(array.buffer).set(this.readRawBytes(array.byteLength));
    return array;
  }
}

/** The arrays of the result are those of `data`, not copies. */
export function pack(data: unknown): Packed {
  const packer = new Packer();
  (packer as unknown as HostObjects)._setTreatArrayBufferViewsAsHostObjects(true);
  packer.writeHeader();
  packer.writeValue(data);
  return { structure: packer.releaseBuffer(), arrays: packer.arrays };
}

/** As `pack`, but later changes to `data` do not reach the result. */
export function snapshot(data: unknown): Packed {
  const { structure, arrays } = pack(data);
  return { structure, arrays: arrays.map((array) => copyArray(array)) };
}

export function unpack<T>(packed: Packed): T {
  const unpacker = new Unpacker(packed);
  unpacker.readHeader();
  return unpacker.readValue();
}

export function packedBytes(all: Iterable<Packed>): number {
  const arrays = [...all].flatMap(({ structure, arrays }) => [structure, ...arrays]);
  return arrays.reduce((total, { byteLength }) => total + byteLength, 0);
}

/** The transfer list that moves the arrays to another thread. This thread loses them. */
export function buffersOf(all: Iterable<Packed>): ArrayBuffer[] {
  const owned = [...all].flatMap(({ arrays }) => arrays.filter((array) => !isShared(array)));
  return [...new Set(owned.map(({ buffer }) => buffer as ArrayBuffer))];
}
