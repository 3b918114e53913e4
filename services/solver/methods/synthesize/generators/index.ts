import type { Generator } from '../generator.js';
import { lowRank } from './low-rank.js';

/** The first is the default. */
// biome-ignore format: one line a generator
export const GENERATORS: readonly Generator[] = [
  lowRank,
];
