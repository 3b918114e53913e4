/** Agglomerative clustering. */
import { argmin } from '../statistics/order.js';
import { type Dendrogram, dendrogramOf, type Join } from './dendrogram.js';
import { type Condensed, type Distance, type Progress, pairIndex } from './distances.js';

/** Lance and Williams: the distance to the union of clusters a and b, from the distances to each and their sizes. */
const UPDATES = {
  single: (toA: number, toB: number): number => Math.min(toA, toB),
  complete: (toA: number, toB: number): number => Math.max(toA, toB),
  average: (toA: number, toB: number, a: number, b: number): number => (a * toA + b * toB) / (a + b),
};

export type LinkageMethod = keyof typeof UPDATES;

/** Clusters while they merge, each known by one of its samples. */
export interface Clusters {
  /** Those not yet absorbed, in ascending order. */
  readonly active: number[];
  /** Valid until the next call of either function. */
  distancesFrom(a: number): (b: number) => number;
  absorb(kept: number, gone: number): void;
}

/** Takes O(n²) time and one copy of the distances. Complete and average linkage break ties as SciPy does. */
export function linkage(distances: Condensed, method: LinkageMethod, progress?: Progress): Dendrogram {
  const joins = joinByChain(storedClusters(distances, method), progress);
  return dendrogramOf(distances.size, joins.sort(byHeight));
}

/**
 * The textbook rule for ties: always merge the first closest pair, in order of the clusters' first members.
 * About as quick as `linkage` on most data, though O(n³) at worst.
 */
export function linkageInPairOrder(distances: Condensed, method: LinkageMethod, progress?: Progress): Dendrogram {
  const { size } = distances;
  const clusters = storedClusters(distances, method);
  const { active, between } = clusters;
  const next = new Uint32Array(size);
  const gap = new Float64Array(size).fill(Number.POSITIVE_INFINITY);
  const offer = (a: number, b: number): void => {
    const distance = between(a, b);
    if (distance < gap[a] || (distance === gap[a] && b < next[a])) [next[a], gap[a]] = [b, distance];
  };
  const findNext = (a: number): void => {
    gap[a] = Number.POSITIVE_INFINITY;
    for (const b of active) if (b > a) offer(a, b);
  };
  active.forEach(findNext);
  const joins: Join[] = [];
  while (active.length > 1) {
    const a = argmin(gap);
    const b = next[a];
    joins.push({ a, b, height: gap[a] });
    clusters.absorb(a, b);
    gap[b] = Number.POSITIVE_INFINITY;
    for (const other of active) {
      if (next[other] === a || next[other] === b) findNext(other);
      else if (other < a) offer(other, a);
    }
    progress?.(joins.length / (size - 1));
  }
  return dendrogramOf(size, joins);
}

export const byHeight = (x: Join, y: Join): number => x.height - y.height;

/** The nearest-neighbour chain: follow nearest neighbours until two are each other's, and join those. */
export function joinByChain(clusters: Clusters, progress?: Progress): Join[] {
  const { active } = clusters;
  const total = active.length - 1;
  const joins: Join[] = [];
  const chain: number[] = [];
  while (active.length > 1) {
    if (chain.length === 0) chain.push(active[0]);
    const [tip, previous] = [chain[chain.length - 1], chain.at(-2)];
    const distanceTo = clusters.distancesFrom(tip);
    // The previous link wins ties, or the chain could run in a circle.
    let nearest = previous ?? active[active[0] === tip ? 1 : 0];
    let height = distanceTo(nearest);
    for (const other of active) {
      if (other === tip) continue;
      const distance = distanceTo(other);
      if (distance < height) [nearest, height] = [other, distance];
    }
    if (nearest !== previous) {
      chain.push(nearest);
      continue;
    }
    chain.length -= 2;
    joins.push({ a: tip, b: nearest, height });
    clusters.absorb(Math.max(tip, nearest), Math.min(tip, nearest));
    progress?.(joins.length / total);
  }
  return joins;
}

function storedClusters({ size, values }: Condensed, method: LinkageMethod): Clusters & { between: Distance } {
  if (!values.every(Number.isFinite)) throw new RangeError('Linkage needs finite distances');
  const update = UPDATES[method];
  const current = values.slice();
  const sizes = new Float64Array(size).fill(1);
  const active = Array.from({ length: size }, (_, i) => i);
  const between: Distance = (a, b) => current[pairIndex(size, a, b)];
  return {
    active,
    between,
    distancesFrom: (a) => (b) => between(a, b),
    absorb(kept, gone) {
      active.splice(active.indexOf(gone), 1);
      for (const other of active) {
        if (other === kept) continue;
        const at = pairIndex(size, kept, other);
        current[at] = update(current[at], between(gone, other), sizes[kept], sizes[gone]);
      }
      sizes[kept] += sizes[gone];
    },
  };
}
