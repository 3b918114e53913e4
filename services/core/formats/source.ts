import { closeSync, openSync, readSync, statSync } from 'node:fs';

/** A file on disk under the name that its owner gave it, which is a hint at most. */
export class Source {
  readonly size: number;

  constructor(
    readonly path: string,
    readonly name: string,
  ) {
    this.size = statSync(path).size;
  }

  /** Fills `target` from `position` on and returns the number of bytes, which is short only at the end of the file. */
  readInto(target: Uint8Array, position: number): number {
    const descriptor = openSync(this.path, 'r');
    try {
      let filled = 0;
      while (filled < target.length) {
        const count = readSync(
          descriptor,
          target,
          filled,
          Math.min(target.length - filled, 2 ** 30),
          position + filled,
        );
        if (count === 0) break;
        filled += count;
      }
      return filled;
    } finally {
      closeSync(descriptor);
    }
  }

  read(position: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafeSlow(Math.max(0, Math.min(length, this.size - position)));
    return bytes.subarray(0, this.readInto(bytes, position));
  }

  /** The whole file in pieces that share one buffer. */
  *blocks(): Generator<Buffer> {
    const bytes = Buffer.allocUnsafeSlow(Math.min(this.size, 2 ** 20));
    for (let position = 0; position < this.size; position += bytes.length) {
      yield bytes.subarray(0, this.readInto(bytes, position));
    }
  }

  hasExtension(...extensions: string[]): boolean {
    return extensions.some((extension) => this.name.toLowerCase().endsWith(`.${extension}`));
  }
}
