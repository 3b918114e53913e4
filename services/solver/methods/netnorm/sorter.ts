/** Ordering a patient's genes by non-negative scores, many times quicker than `argsort` and `topK` do. */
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

/** The positions of the `count` largest values from the top down. The later of equals wins. */
export function largestFirst(values: Floats, count: number): number[] {
  const bar = reachedBy(values, count);
  const [above, level]: number[][] = [[], []];
  for (let j = values.length - 1; j >= 0; j--) {
    if (values[j] < bar) continue;
    if (values[j] > bar) above.push(j);
    else if (level.length < count) level.push(j);
  }
  return above
    .sort((a, b) => values[b] - values[a] || b - a)
    .concat(level)
    .slice(0, count);
}

/** A high bar that at least `count` values reach, from the maxima of a few times as many groups. */
function reachedBy(values: Floats, count: number): number {
  const maxima = new Float64Array(Math.min(values.length, 2 * count));
  for (let j = 0, group = 0; j < values.length; j++) {
    if (values[j] > maxima[group]) maxima[group] = values[j];
    if (++group === maxima.length) group = 0;
  }
  return maxima.sort()[maxima.length - count];
}
