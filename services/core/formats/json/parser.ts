/**
 * JSON from a file of any size. Unlike JSON.parse it needs no string of the whole, keeps the order of numeric keys,
 * limits nesting, names the line of a fault and takes Python's NaN and Infinity.
 */
import type { Cell, Json } from '../../data/value.js';
import type { FactordError } from '../../errors.js';
import { quote } from '../../wording.js';
import { checkLimit, type ReadLimits } from '../limits.js';
import { unreadable } from '../refusals.js';
import type { Source } from '../source.js';
import { POINT, scanDecimal } from '../text/decimal.js';
import { CR, LF, SPACE, TAB } from '../text/lines.js';

export type Node = Cell | Node[] | Fields;
export type Fields = Map<string, Node>;

const [QUOTE, COMMA, COLON, BACKSLASH] = [0x22, 0x2c, 0x3a, 0x5c];
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5d, 0x7b, 0x7d];
const END = -1;
const LONGEST_NUMBER = 2048;
const WORDS = Object.entries({ null: null, true: true, false: false, NaN: null, Infinity, '-Infinity': -Infinity });

/** Every top-level value: one in a JSON file, one a line in JSON Lines. */
export function parseJsonValues(source: Source, limits: ReadLimits): Node[] {
  const parser = new Parser(source, limits);
  const values: Node[] = [];
  while (parser.peek() !== END) values.push(parser.value(1));
  return values;
}

export function plainJson(node: Node): Json {
  if (Array.isArray(node)) return node.map(plainJson);
  return node instanceof Map ? Object.fromEntries([...node].map(([key, value]) => [key, plainJson(value)])) : node;
}

class Parser {
  /** The window ends in a zero byte that is not the file's. */
  private bytes = Buffer.alloc(1);
  private at = 0;
  private position: number;
  private line = 1;
  private readonly number = new Float64Array(1);

  constructor(
    private readonly source: Source,
    private readonly limits: ReadLimits,
  ) {
    this.position = source.read(0, 3).toString() === '\ufeff' ? 3 : 0;
  }

  /** Brings `count` bytes into the window, or as many as the file still has. */
  private has(count: number): boolean {
    const unread = this.bytes.length - 1 - this.at;
    if (unread >= count || this.position >= this.source.size) return unread >= count;
    const more = this.source.read(this.position, Math.max(count, 2 ** 18));
    this.position += more.length;
    this.bytes = Buffer.concat([this.bytes.subarray(this.at, -1), more, Buffer.alloc(1)]);
    this.at = 0;
    return unread + more.length >= count;
  }

  /** The next byte that is not white space. */
  peek(): number {
    for (; this.has(1); this.at++) {
      const byte = this.bytes[this.at];
      if (byte === LF) this.line++;
      else if (byte !== SPACE && byte !== TAB && byte !== CR) return byte;
    }
    return END;
  }

  private skip(byte: number): boolean {
    if (this.peek() !== byte) return false;
    this.at++;
    return true;
  }

  private expected(what: string): FactordError {
    const next = this.bytes.toString('utf8', this.at, Math.min(this.at + 20, this.bytes.length - 1));
    const found = next === '' ? 'the end of the file, so it may be cut short' : quote(next);
    return unreadable(`Line ${this.line} is not valid JSON: expected ${what}, found ${found}.`);
  }

  value(depth: number): Node {
    const byte = this.peek();
    if (byte === QUOTE) return this.text();
    if (byte !== OPEN_LIST && byte !== OPEN_OBJECT) return this.scalar();
    checkLimit(this.limits, 'maxNesting', depth);
    this.at++;
    return byte === OPEN_LIST ? this.list(depth) : this.object(depth);
  }

  private list(depth: number): Node[] {
    const items: Node[] = [];
    if (this.skip(CLOSE_LIST)) return items;
    do {
      items.push(this.value(depth + 1));
      checkLimit(this.limits, 'maxAxisLength', items.length);
    } while (this.skip(COMMA));
    if (!this.skip(CLOSE_LIST)) throw this.expected('"," or "]"');
    return items;
  }

  private object(depth: number): Fields {
    const fields: Fields = new Map();
    if (this.skip(CLOSE_OBJECT)) return fields;
    do {
      if (this.peek() !== QUOTE) throw this.expected('a name in double quotes');
      const name = this.text();
      if (fields.has(name))
        throw unreadable(`Line ${this.line}: an object has the key ${quote(name)} twice. Keep one.`);
      if (!this.skip(COLON)) throw this.expected('":"');
      fields.set(name, this.value(depth + 1));
    } while (this.skip(COMMA));
    if (!this.skip(CLOSE_OBJECT)) throw this.expected('"," or "}"');
    return fields;
  }

  private scalar(): Cell {
    this.has(LONGEST_NUMBER);
    const end = scanDecimal(this.bytes, this.at, POINT, this.number, 0);
    if (end - this.at >= LONGEST_NUMBER) throw this.expected(`a number of fewer than ${LONGEST_NUMBER} digits`);
    if (end >= 0) {
      this.at = end;
      return this.number[0];
    }
    const next = this.bytes.toString('latin1', this.at, this.at + 9);
    const known = WORDS.find(([word]) => next.startsWith(word));
    if (!known) throw this.expected('a value');
    this.at += known[0].length;
    return known[1];
  }

  private text(): string {
    let length = 1;
    while (this.has(length + 1) && this.bytes[this.at + length] !== QUOTE) {
      length += this.bytes[this.at + length] === BACKSLASH ? 2 : 1;
      if (length > this.limits.maxLineBytes) checkLimit(this.limits, 'maxLineBytes', length);
    }
    try {
      const text: string = JSON.parse(this.bytes.toString('utf8', this.at, this.at + length + 1));
      this.at += length + 1;
      return text;
    } catch {
      throw this.expected('a text with a closing quote, valid escapes and no line break');
    }
  }
}
