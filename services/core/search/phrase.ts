/** Whether the words of a phrase stand close enough together. */
import { type Postings, placesOf } from './postings.js';
import { type DocumentSet, noDocuments } from './sets.js';

export interface Window {
  size: number;
  ordered: boolean;
}

/** A word's places within one document: `places[at]` up to `places[end]`. The phrase needs it `times` over. */
interface Cursor {
  places: Uint32Array;
  at: number;
  end: number;
  times: number;
}

export function documentsWithPhrase(
  postings: Postings,
  words: readonly string[],
  { size, ordered }: Window,
  candidates: DocumentSet,
): DocumentSet {
  const { bounds } = postings;
  const cursors = (ordered ? words : [...new Set(words)]).map((word) => {
    const times = ordered ? 1 : words.filter((other) => other === word).length;
    return { places: placesOf(postings, word), at: 0, end: 0, times };
  });
  const fits = ordered ? fitsInOrder : fitsInAnyOrder;
  const found = noDocuments(candidates.length);
  for (let document = 0; document < found.length; document++) {
    if (!candidates[document]) continue;
    for (const cursor of cursors) {
      cursor.at = firstFrom(cursor.places, cursor.end, bounds[document]);
      cursor.end = firstFrom(cursor.places, cursor.at, bounds[document + 1]);
    }
    if (fits(cursors, size)) found[document] = 1;
  }
  return found;
}

/** Searches on from `start` for the first place that is at least `least`. */
function firstFrom(places: Uint32Array, start: number, least: number): number {
  let at = start;
  while (at < places.length && places[at] < least) at++;
  return at;
}

/** From each place of the first word, the nearest following place of each next word gives the shortest span. */
function fitsInOrder(cursors: Cursor[], size: number): boolean {
  for (const head = cursors[0]; head.at < head.end; head.at++) {
    let last = head.places[head.at];
    for (let i = 1; i < cursors.length; i++) {
      const cursor = cursors[i];
      while (cursor.at < cursor.end && cursor.places[cursor.at] <= last) cursor.at++;
      if (cursor.at === cursor.end) return false;
      last = cursor.places[cursor.at];
    }
    if (last - head.places[head.at] < size) return true;
  }
  return false;
}

/** Takes the earliest places of each word, and gives up the very first of them while the span is too long. */
function fitsInAnyOrder(cursors: Cursor[], size: number): boolean {
  for (;;) {
    let [earliest, last] = [cursors[0], 0];
    for (const cursor of cursors) {
      const { places, at, end, times } = cursor;
      if (at + times > end) return false;
      if (places[at] < earliest.places[earliest.at]) earliest = cursor;
      last = Math.max(last, places[at + times - 1]);
    }
    if (last - earliest.places[earliest.at] < size) return true;
    earliest.at++;
  }
}
