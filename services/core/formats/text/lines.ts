import { checkLimit, type ReadLimits } from '../limits.js';
import type { Source } from '../source.js';

export const [TAB, LF, CR, SPACE] = [0x09, 0x0a, 0x0d, 0x20];

export const isLineEnd = (byte: number): boolean => byte === LF || byte === CR;
export const isBlank = (byte: number): boolean => byte === SPACE || byte === TAB;

/**
 * A window that moves over a UTF-8 file. `bytes[at..end)` always holds whole lines, the last one terminated too,
 * so a scanner that stops at line ends needs no bounds check.
 */
export class Lines {
  bytes: Buffer;
  at = 0;
  end = 0;
  /** The 1-based line that `at` is in. */
  line = 1;
  private filled = 0;
  private position: number;

  constructor(
    private readonly source: Source,
    private readonly limits: ReadLimits,
  ) {
    this.bytes = Buffer.allocUnsafeSlow(Math.min(source.size + 2, 2 ** 18));
    this.position = source.read(0, 3).toString() === '\ufeff' ? 3 : 0;
  }

  hasMore(): boolean {
    return this.at < this.end || this.extend();
  }

  /** Adds at least one line to the window, if the file has one. What is unread moves to the front, so `at` becomes 0. */
  extend(): boolean {
    const unread = this.end - this.at;
    this.bytes.copyWithin(0, this.at, this.filled);
    this.filled -= this.at;
    this.at = 0;
    this.end = unread;
    while (this.end === unread) {
      if (this.position >= this.source.size) return this.closeLastLine();
      if (this.filled >= this.bytes.length / 2) this.grow();
      const count = this.source.readInto(this.bytes.subarray(this.filled, -1), this.position);
      this.position += count;
      this.filled += count;
      // A final CR waits for the next read, which may bring its LF.
      const searched = this.bytes.subarray(unread, this.filled - Number(this.bytes[this.filled - 1] === CR));
      const lastFeed = searched.lastIndexOf(LF);
      this.end = unread + 1 + (lastFeed >= 0 ? lastFeed : searched.lastIndexOf(CR));
    }
    return true;
  }

  private closeLastLine(): boolean {
    if (this.filled === this.end) return false;
    this.bytes[this.filled++] = LF;
    this.end = this.filled;
    return true;
  }

  private grow(): void {
    checkLimit(this.limits, 'maxLineBytes', this.filled);
    const larger = Buffer.allocUnsafeSlow(2 * this.bytes.length);
    this.bytes.copy(larger, 0, 0, this.filled);
    this.bytes = larger;
  }

  skipBlanks(): void {
    while (isBlank(this.bytes[this.at])) this.at++;
  }

  atLineEnd(): boolean {
    return isLineEnd(this.bytes[this.at]);
  }

  /** Steps over the line end at `at`. */
  endLine(): void {
    if (this.bytes[this.at++] === CR && this.at < this.end && this.bytes[this.at] === LF) this.at++;
    this.line++;
  }

  /** The rest of the current line. */
  takeLine(): string {
    const start = this.at;
    while (!this.atLineEnd()) this.at++;
    const text = this.bytes.toString('utf8', start, this.at);
    this.endLine();
    return text;
  }

  /** The next run of bytes that are not blank; empty at the end of the line. */
  takeWord(): string {
    this.skipBlanks();
    const start = this.at;
    while (!this.atLineEnd() && !isBlank(this.bytes[this.at])) this.at++;
    return this.bytes.toString('utf8', start, this.at);
  }
}

/** The number of lines, for sizing an array before it is filled. */
export function countLines(source: Source): number {
  let count = 0;
  let last = LF;
  for (const block of source.blocks()) {
    if (last === CR && block[0] === LF) count--;
    for (let at = block.indexOf(LF); at >= 0; at = block.indexOf(LF, at + 1)) count++;
    for (let at = block.indexOf(CR); at >= 0; at = block.indexOf(CR, at + 1)) count += Number(block[at + 1] !== LF);
    last = block[block.length - 1];
  }
  return count + Number(!isLineEnd(last));
}
