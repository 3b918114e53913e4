import type { Distance, Progress } from './distances.js';
import { UNASSIGNED } from './labels.js';

export interface DbscanOptions {
  /** Samples at most this far apart are neighbours. */
  radius: number;
  /** The neighbours, itself included, that make a sample a core point. */
  minSamples: number;
  progress?: Progress;
}

/**
 * Clusters are the connected groups of core points, numbered in order of their first. Any other sample joins the
 * lowest-numbered cluster with a core point near it, or stays unassigned. Each pair is measured once.
 */
export function dbscan(size: number, distance: Distance, { radius, minSamples, progress }: DbscanOptions): Int32Array {
  const neighbours = Array.from({ length: size }, (_, i) => [i]);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < i; j++) {
      if (!(distance(i, j) <= radius)) continue;
      neighbours[i].push(j);
      neighbours[j].push(i);
    }
    progress?.(((i + 1) / size) ** 2);
  }
  const isCore = (i: number): boolean => neighbours[i].length >= minSamples;
  const labels = new Int32Array(size).fill(UNASSIGNED);
  for (let seed = 0, cluster = 0; seed < size; seed++) {
    if (labels[seed] !== UNASSIGNED || !isCore(seed)) continue;
    const cores = [seed];
    for (const core of cores) {
      for (const i of neighbours[core]) {
        if (labels[i] !== UNASSIGNED) continue;
        labels[i] = cluster;
        if (isCore(i)) cores.push(i);
      }
    }
    cluster++;
  }
  return labels;
}
