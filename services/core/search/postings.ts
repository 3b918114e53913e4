/** Where each key of one field occurs, in flat arrays. The keys of all documents are numbered in one sequence of places. */
import { type DocumentSet, noDocuments } from './sets.js';

export interface Postings {
  keys: Map<string, number>;
  /** The places of key t ascend in `places`, from `firsts[t]` up to `firsts[t + 1]`. */
  firsts: Uint32Array;
  places: Uint32Array;
  /** Document d holds the places from `bounds[d]` up to `bounds[d + 1]`. */
  bounds: Uint32Array;
}

export function buildPostings(documents: number, keysOf: (document: number) => readonly string[]): Postings {
  const keys = new Map<string, number>();
  const bounds = new Uint32Array(documents + 1);
  let sequence = new Uint32Array(1024);
  let size = 0;
  for (let document = 0; document < documents; document++) {
    const own = keysOf(document);
    if (size + own.length > sequence.length) sequence = grown(sequence, size + own.length);
    for (const key of own) sequence[size++] = keys.get(key) ?? keys.set(key, keys.size).size - 1;
    bounds[document + 1] = size;
  }
  const firsts = new Uint32Array(keys.size + 1);
  for (let place = 0; place < size; place++) firsts[sequence[place] + 1]++;
  for (let key = 0; key < keys.size; key++) firsts[key + 1] += firsts[key];
  const [next, places] = [firsts.slice(), new Uint32Array(size)];
  for (let place = 0; place < size; place++) places[next[sequence[place]]++] = place;
  return { keys, firsts, places, bounds };
}

function grown(array: Uint32Array, needed: number): Uint32Array<ArrayBuffer> {
  const larger = new Uint32Array(2 * needed);
  larger.set(array);
  return larger;
}

export function placesOf({ keys, firsts, places }: Postings, key: string): Uint32Array {
  const number = keys.get(key);
  return number === undefined ? places.subarray(0, 0) : places.subarray(firsts[number], firsts[number + 1]);
}

export function documentsWithAny(postings: Postings, keys: readonly string[]): DocumentSet {
  const { bounds } = postings;
  const found = noDocuments(bounds.length - 1);
  for (const key of new Set(keys)) {
    const places = placesOf(postings, key);
    for (let at = 0, document = 0; at < places.length; at++) {
      while (bounds[document + 1] <= places[at]) document++;
      found[document] = 1;
    }
  }
  return found;
}
