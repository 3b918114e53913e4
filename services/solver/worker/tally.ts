import type { Thrown } from '../../core/failure.js';
import type { Packed } from '../../core/store/packed.js';

/** Which tasks of a map call wait, and which are finished. The others are being run somewhere. */
export class Tally {
  readonly batches: Packed[] = [];
  /** That of the first task to fail, in the order of the items: the error must not depend on who was quicker. */
  failure?: { index: number; thrown: Thrown };
  private waiting: number[];
  private readonly unfinished: Set<number>;

  constructor(
    readonly count: number,
    private readonly onChange: () => void,
  ) {
    this.waiting = Array.from({ length: count }, (_, index) => index);
    this.unfinished = new Set(this.waiting);
  }

  get waitingCount(): number {
    return this.waiting.length;
  }

  get finishedCount(): number {
    return this.count - this.unfinished.size;
  }

  take(most: number, from: 'front' | 'back'): number[] {
    return from === 'front' ? this.waiting.splice(0, most) : this.waiting.splice(-most);
  }

  /** Tasks that were handed out wait again, unless they have finished. */
  putBack(indices: readonly number[]): void {
    const open = indices.filter((index) => this.unfinished.has(index));
    if (open.length > 0) this.waiting = [...open, ...this.waiting];
    this.onChange();
  }

  finish(indices: readonly number[], outputs: Packed): void {
    this.batches.push(outputs);
    for (const index of indices) this.unfinished.delete(index);
  }

  /** After `finish` for tasks that were never handed out. */
  dropFinished(): void {
    this.waiting = this.waiting.filter((index) => this.unfinished.has(index));
    this.onChange();
  }

  fail(failure: { index: number; thrown: Thrown }): void {
    if (this.failure && this.failure.index < failure.index) return;
    this.failure = failure;
    for (const index of this.unfinished) if (index >= failure.index) this.unfinished.delete(index);
    this.dropFinished();
  }
}
