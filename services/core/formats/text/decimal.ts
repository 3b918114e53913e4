/** Decimal numbers straight from bytes, correctly rounded, without making a string of each. */

export const POINT = 0x2e;
const PLUS = 0x2b;
const MINUS = 0x2d;
const ZERO = 0x30;
const LOWER_E = 0x65;

/** Every power of ten that a double holds exactly. */
const EXACT_POWERS = Float64Array.from({ length: 23 }, (_, k) => Number(`1e${k}`));

/** Within this range of exponents no step of `scaleWide` overflows or underflows. */
const WIDE_RANGE = 250;

/** 10^k to 106 bits, as the sum of entries 2 (k + WIDE_RANGE) and the next. */
const WIDE_POWERS = Float64Array.from(
  Array.from({ length: 2 * WIDE_RANGE + 1 }, (_, i) => widePower(i - WIDE_RANGE)).flat(),
);

function widePower(k: number): [number, number] {
  const shift = Math.max(0, Math.ceil(130 - k * Math.log2(10)));
  const scaled = k >= 0 ? (10n ** BigInt(k)) << BigInt(shift) : (1n << BigInt(shift)) / 10n ** BigInt(-k);
  const high = Number(scaled);
  const unit = Number(1n << BigInt(shift));
  return [high / unit, Number(scaled - BigInt(high)) / unit];
}

/** The exact a b − `product`, where `product` is the rounded a b (Dekker). */
function productError(a: number, b: number, product: number): number {
  const splitA = a * 134217729;
  const splitB = b * 134217729;
  const aHigh = splitA - (splitA - a);
  const bHigh = splitB - (splitB - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/** (head 10^tailDigits + tail) 10^exponent in double-double arithmetic; NaN if that is too near a tie to round. */
function scaleWide(head: number, tail: number, tailDigits: number, exponent: number): number {
  const shifted = head * EXACT_POWERS[tailDigits];
  const high = shifted + tail;
  const low = tail - (high - shifted) + productError(head, EXACT_POWERS[tailDigits], shifted);
  const power = WIDE_POWERS[2 * (exponent + WIDE_RANGE)];
  const product = high * power;
  const rest = productError(high, power, product) + (high * WIDE_POWERS[2 * (exponent + WIDE_RANGE) + 1] + low * power);
  const doubt = product * 1e-29;
  const rounded = product + (rest + doubt);
  return rounded === product + (rest - doubt) ? rounded : Number.NaN;
}

/**
 * Reads the number that begins at `start` into `target[slot]` and returns the position after it, or -1 if none begins
 * there. Some byte that is no part of a number must follow. `mark` is the decimal mark.
 */
export function scanDecimal(bytes: Buffer, start: number, mark: number, target: Float64Array, slot: number): number {
  // Most cells are a few digits without sign or exponent. They take this path, in integers and short enough to inline.
  let at = start;
  let markAt = -1;
  let whole = 0;
  for (; at < start + 9; at++) {
    const byte = bytes[at];
    if ((byte - ZERO) >>> 0 <= 9) whole = (whole * 10 + byte - ZERO) | 0;
    else if (byte === mark && markAt < 0) markAt = at;
    else if (at === start || markAt === start || (byte | 0x20) === LOWER_E) break;
    else {
      target[slot] = markAt < 0 ? whole : whole / EXACT_POWERS[at - markAt - 1];
      return at;
    }
  }
  return scanRest(bytes, start, mark, target, slot, at, markAt, whole);
}

/** Goes on from `resumeAt`, before which the digits came to `whole`. */
function scanRest(
  bytes: Buffer,
  start: number,
  mark: number,
  target: Float64Array,
  slot: number,
  resumeAt: number,
  knownMarkAt: number,
  whole: number,
): number {
  const sign = bytes[start];
  const first = sign === MINUS || sign === PLUS ? start + 1 : start;
  let at = Math.max(first, resumeAt);
  let markAt = knownMarkAt;
  let head = whole; // the first 15 significant digits, which a double holds exactly
  let tail = 0;
  let tailDigits = 0;
  for (; ; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >>> 0 > 9) {
      if (digit !== mark - ZERO || markAt >= 0) break;
      markAt = at;
    } else if (head < 1e14) {
      head = head * 10 + digit;
    } else {
      tail = tail * 10 + digit;
      tailDigits++;
    }
  }
  if (at - first === (markAt < 0 ? 0 : 1)) return -1;
  let exponent = markAt < 0 ? 0 : markAt + 1 - at;
  if ((bytes[at] | 0x20) === LOWER_E) {
    const exponentSign = bytes[++at];
    if (exponentSign === MINUS || exponentSign === PLUS) at++;
    const digitsAt = at;
    let written = 0;
    for (; (bytes[at] - ZERO) >>> 0 <= 9; at++) written = Math.min(written * 10 + bytes[at] - ZERO, 1e8);
    if (at === digitsAt) return -1;
    exponent += exponentSign === MINUS ? -written : written;
  }
  let value = Number.NaN;
  if (tailDigits === 0 && exponent >= -22 && exponent <= 22) {
    // Both operands are exact, so the one operation rounds correctly (Clinger).
    value = exponent < 0 ? head / EXACT_POWERS[-exponent] : head * EXACT_POWERS[exponent];
  } else if (tailDigits <= 15 && Math.abs(exponent) <= WIDE_RANGE) {
    value = scaleWide(head, tail, tailDigits, exponent);
  }
  if (Number.isNaN(value)) value = Number(bytes.toString('latin1', first, at).replace(',', '.'));
  target[slot] = sign === MINUS ? -value : value;
  return at;
}

/**
 * Reads up to `count` numbers that each end in `delimiter`, into `target` from `slot` on. Moves `cursor.at` past
 * them and returns how many there were.
 */
export function scanDecimals(
  cursor: { bytes: Buffer; at: number },
  delimiter: number,
  mark: number,
  target: Float64Array,
  slot: number,
  count: number,
): number {
  const { bytes } = cursor;
  let { at } = cursor;
  let found = 0;
  for (; found < count; found++) {
    const end = scanDecimal(bytes, at, mark, target, slot + found);
    if (end < 0 || bytes[end] !== delimiter) break;
    at = end + 1;
  }
  cursor.at = at;
  return found;
}
