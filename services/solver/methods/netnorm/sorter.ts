/** Ordering a patient's genes by non-negative scores, many times quicker than `argsort` does. */
import type { Floats } from '../../../core/data/matrix.js';

const BITS = 11;
const MASK = 2 ** BITS - 1;
const SHORT_RUN = 16;

/**
 * Makes a function that gives the positions of `length` numbers in ascending order, equal ones in the order they had.
 * Non-negative numbers order as their bits do, so a radix sort on the leading bits leaves only near-ties to compare.
 * Each result is valid until the next call.
 */
export function sorter(length: number): (values: Floats) => Uint32Array {
  const rounded = new Float32Array(length);
  const keys = new Int32Array(rounded.buffer);
  const [order, spare] = [new Uint32Array(length), new Uint32Array(length)];
  const [low, high] = [new Int32Array(MASK + 1), new Int32Array(MASK + 1)];
  return (values) => {
    rounded.set(values);
    keepLeadingBits(keys, low.fill(0), high.fill(0));
    distribute(keys, low, high, spare, order);
    settleNearTies(values, keys, order);
    return order;
  };
}

/** Leaves two digits of each key, and counts how often each digit occurs. */
function keepLeadingBits(keys: Int32Array, low: Int32Array, high: Int32Array): void {
  for (let i = 0; i < keys.length; i++) {
    const key = (keys[i] & 0x7fffffff) >> (31 - 2 * BITS);
    keys[i] = key;
    low[key & MASK]++;
    high[key >> BITS]++;
  }
}

function distribute(keys: Int32Array, low: Int32Array, high: Int32Array, spare: Uint32Array, order: Uint32Array): void {
  for (let digit = 1; digit <= MASK; digit++) {
    low[digit] += low[digit - 1];
    high[digit] += high[digit - 1];
  }
  for (let i = keys.length - 1; i >= 0; i--) spare[--low[keys[i] & MASK]] = i;
  for (let at = keys.length - 1; at >= 0; at--) order[--high[keys[spare[at]] >> BITS]] = spare[at];
}

/** By insertion, unless an entry has far to go: then its whole run of equal keys is sorted. */
function settleNearTies(values: Floats, keys: Int32Array, order: Uint32Array): void {
  for (let at = 1; at < order.length; at++) {
    const entry = order[at];
    let place = at;
    for (; place > 0 && values[order[place - 1]] > values[entry]; place--) order[place] = order[place - 1];
    order[place] = entry;
    if (at - place <= SHORT_RUN) continue;
    while (place > 0 && keys[order[place - 1]] === keys[entry]) place--;
    while (at + 1 < order.length && keys[order[at + 1]] === keys[entry]) at++;
    order.subarray(place, at + 1).sort((a, b) => values[a] - values[b] || a - b);
  }
}
