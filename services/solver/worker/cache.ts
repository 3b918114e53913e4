import type { Entries } from '../../core/store/container.js';
import { packedBytes } from '../../core/store/packed.js';
import { dropped } from '../../core/threads.js';

/** Recently used data, in shared memory. Blobs never change, so nothing here can be stale. */
export class DataCache {
  private readonly items = new Map<string, { entries: Promise<Entries>; bytes: number }>();

  constructor(private readonly maxBytes: number) {}

  async get(key: string, load: () => Promise<Entries>): Promise<Entries> {
    const item = this.items.get(key) ?? { entries: load(), bytes: 0 };
    this.items.delete(key);
    this.items.set(key, item);
    try {
      const entries = await item.entries;
      item.bytes = packedBytes(entries.values());
      this.trim();
      return entries;
    } catch (error) {
      this.items.delete(key);
      throw error;
    }
  }

  /** Drops the least recently used until at most `bytes` are left. */
  trim(bytes = this.maxBytes): void {
    let excess = [...this.items.values()].reduce((sum, item) => sum + item.bytes, -Math.min(bytes, this.maxBytes));
    for (const [key, item] of this.items) {
      if (excess <= 0 && this.items.size <= MAX_ITEMS) return;
      this.items.delete(key);
      excess -= item.bytes;
      dropped(item.bytes);
    }
  }
}

const MAX_ITEMS = 256;
