/** Topic vectors, and the priority of a split (Kuang and Park 2013). */
import type { Floats, Sparse } from '../../../core/data/matrix.js';
import { fromTriplets } from '../../../core/data/rearrange.js';
import { largestFirst } from '../../numerics/ranking.js';

/** The non-zeros of a vector over the terms, heaviest first and equal ones by index. */
export interface Topic {
  terms: Uint32Array;
  weights: Float64Array;
}

/** `weights[i]` is that of `terms[i]`, one of m. */
export function topicOf(terms: Uint32Array, weights: Floats, m: number): Topic {
  const byTerm = new Float64Array(m);
  let held = 0;
  for (let i = 0; i < terms.length; i++) {
    byTerm[terms[i]] = weights[i];
    held += +(weights[i] > 0);
  }
  const ordered = largestFirst(byTerm, held);
  return { terms: ordered, weights: new Float64Array(held).map((_, place) => byTerm[ordered[place]]) };
}

/** The place of each of the m terms in decreasing order. Those of weight zero follow by index. */
function placesOf({ terms }: Topic, m: number): Int32Array {
  const places = new Int32Array(m).fill(-1);
  for (let place = 0; place < terms.length; place++) places[terms[place]] = place;
  for (let i = 0, next = terms.length; i < m; i++) if (places[i] < 0) places[i] = next++;
  return places;
}

/** One row a topic. */
export function topicMatrix(topics: readonly Topic[], m: number): Sparse {
  const stored = topics.reduce((total, { terms }) => total + terms.length, 0);
  const [i, j, values] = [new Uint32Array(stored), new Uint32Array(stored), new Float64Array(stored)];
  let at = 0;
  for (const [row, { terms, weights }] of topics.entries()) {
    j.set(terms, at);
    values.set(weights, at);
    i.fill(row, at, at + terms.length);
    at += terms.length;
  }
  return fromTriplets(topics.length, m, { i, j, values });
}

/** The priorities of nodes that cannot be split. */
export const NO_SPLIT = -1;
export const ONLY_OUTLIERS = -2;
export const ONE_TERM = -3;

export type Priority = (parent: Topic, children: readonly Topic[]) => number;

/** A modified NDCG over m terms: high where both children keep the parent's leading terms on top, but not the same ones. */
export function makePriority(m: number): Priority {
  const ln = new Float64Array(m + 2).map((_, x) => Math.log(x));
  const discount = new Float64Array(m).map((_, place) => (place === 0 ? 1 : Math.LN2 / ln[place + 1]));
  return (parent, children) => {
    const q = parent.terms.length;
    if (q <= 1) return ONE_TERM;
    const [inParent, inLeft, inRight] = [parent, ...children].map((topic) => placesOf(topic, m));
    const idealGains = new Float64Array(m);
    let [left, right, ideal] = [0, 0, 0];
    for (let i = 0; i < m; i++) {
      const overlap = ln[Math.max(m - Math.max(inLeft[i], inRight[i]), 2)];
      const isHeld = inParent[i] < q;
      const gain = isHeld ? ln[q - inParent[i]] / overlap : 0;
      idealGains[i] = (isHeld ? ln[m - inParent[i]] : 1) / overlap;
      left += gain * discount[inLeft[i]];
      right += gain * discount[inRight[i]];
    }
    const order = largestFirst(idealGains, m);
    for (let place = 0; place < m; place++) ideal += idealGains[order[place]] * discount[place];
    return (left * right) / ideal ** 2;
  };
}
