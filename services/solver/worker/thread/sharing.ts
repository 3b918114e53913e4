import { blocksOf, copyArray, isShared, type Packed, pack, type TypedArray } from '../../../core/store/packed.js';
import { dropped } from '../../../core/threads.js';

const copies = new WeakMap<TypedArray, TypedArray>();

function haveSameBytes(a: TypedArray, b: TypedArray): boolean {
  const blocks = [...blocksOf(b)];
  return [...blocksOf(a)].every((block, i) => Buffer.compare(block, blocks[i]) === 0);
}

function sharedCopy(array: TypedArray): TypedArray {
  const earlier = copies.get(array);
  if (earlier && haveSameBytes(array, earlier)) return earlier;
  const copy = copyArray(array, true);
  copies.set(array, copy);
  dropped(copy.byteLength);
  return copy;
}

/**
 * Packs `data` into memory that all threads see. A run's inputs are there already; any other array is copied once,
 * and again only if it has changed by the next call.
 */
export function share(data: unknown): Packed {
  const { structure, arrays } = pack(data);
  return { structure, arrays: arrays.map((array) => (isShared(array) ? array : sharedCopy(array))) };
}
