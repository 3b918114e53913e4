import type { Generator } from '../generator.js';
import { commonModules, overlappingModules } from './conserved-modules.js';
import { lowRank } from './low-rank.js';
import { simulatedCell } from './simulated-cell.js';

/** The first is the default. */
// biome-ignore format: one line a generator
export const GENERATORS: readonly Generator[] = [
  lowRank,
  simulatedCell,
  commonModules,
  overlappingModules,
];
