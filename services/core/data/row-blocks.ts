/** Matrices that are too large for memory, and are read a block of rows at a time. */
import { dense, type Floats, type Matrix } from './matrix.js';
import type { LabelledArray } from './value.js';

/** Numbers that give up a range at a time. Every typed array is such. */
export interface Ranges<A> {
  readonly length: number;
  readonly BYTES_PER_ELEMENT: number;
  /** May be valid only until the next call. */
  subarray(first: number, end: number): A;
}

/** A matrix in memory is one too. */
export type StreamedMatrix = { rows: number; cols: number; values: Ranges<Floats> } & (
  | { sparse: false }
  | { sparse: true; indptr: Ranges<Uint32Array>; indices: Ranges<Uint32Array> }
);

export type StreamedArray = Omit<LabelledArray, 'data'> & { data: StreamedMatrix };

/** Stands in for a typed array whose numbers are in a file. All of its ranges share one buffer. */
export class DiskArray<A extends NodeJS.TypedArray> implements Ranges<A> {
  readonly BYTES_PER_ELEMENT: number;
  readonly byteLength: number;
  private buffer: A;

  constructor(
    readonly Type: new (length: number) => A,
    readonly length: number,
    private readonly fill: (range: A, first: number) => void,
  ) {
    this.buffer = new Type(0);
    this.BYTES_PER_ELEMENT = this.buffer.BYTES_PER_ELEMENT;
    this.byteLength = length * this.BYTES_PER_ELEMENT;
  }

  get [Symbol.toStringTag](): string {
    return this.Type.name;
  }

  subarray(first: number, end: number): A {
    const length = Math.min(end, this.length) - first;
    if (length > this.buffer.length) this.buffer = new this.Type(Math.min(Math.ceil(1.1 * length), this.length));
    const range = this.buffer.subarray(0, length) as A;
    this.fill(range, first);
    return range;
  }
}

/** The stored entries of a block, unless one row has more. Results depend on it in their last bits. */
export const BLOCK_ENTRIES = 2 ** 19;

/** Each block is valid until the next is asked for. */
export function* rowBlocks(A: StreamedMatrix): Generator<{ first: number; X: Matrix }> {
  const { rows, cols } = A;
  const starts = A.sparse ? A.indptr.subarray(0, rows + 1) : undefined;
  const startOf = (i: number): number => (starts ? starts[i] : i * cols);
  for (let first = 0, end = 1; first < rows; first = end++) {
    while (end < rows && startOf(end + 1) - startOf(first) <= BLOCK_ENTRIES) end++;
    const [from, to] = [startOf(first), startOf(end)];
    const values = A.values.subarray(from, to);
    if (A.sparse && starts) {
      const indptr = starts.subarray(first, end + 1).map((start) => start - from);
      yield {
        first,
        X: { sparse: true, rows: end - first, cols, indptr, indices: A.indices.subarray(from, to), values },
      };
    } else {
      yield { first, X: dense(end - first, cols, values) };
    }
  }
}
