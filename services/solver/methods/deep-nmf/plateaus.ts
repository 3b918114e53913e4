/** Stretches of the history over which the rank stands still. */
import { mean } from '../../numerics/statistics/moments.js';
import { extent } from '../../numerics/statistics/order.js';
import type { Ranks } from './measures.js';
import type { PlateauRule } from './settings.js';

export interface EpochRecord extends Ranks {
  epoch: number;
  loss: number;
  relative_error: number;
  error: number;
}

export const RECORD_FIELDS = [
  'epoch',
  'loss',
  'relative_error',
  'error',
  'effective_rank',
  'nuclear_rank',
  'sv1',
  'sv2',
] as const;

export interface Plateau {
  first_epoch: number;
  last_epoch: number;
  records: number;
  mean: number;
}

/** Brings `plateaus` up to date with the newest record of `history`. */
export function trackPlateaus(plateaus: Plateau[], history: readonly EpochRecord[], rule: PlateauRule): void {
  if (!endsFlat(history, rule)) return;
  const { epoch, [rule.metric]: value } = history[history.length - 1];
  const current = plateaus.at(-1);
  if (current?.last_epoch === history[history.length - 2].epoch) {
    current.last_epoch = epoch;
    current.mean += (value - current.mean) / ++current.records;
  } else {
    plateaus.push({ first_epoch: epoch, last_epoch: epoch, records: 1, mean: value });
  }
}

function endsFlat(history: readonly EpochRecord[], { metric, window, tol, min_epoch }: PlateauRule): boolean {
  const { epoch, relative_error } = history[history.length - 1];
  // A random start is nearly of rank 1 and far too large. While it shrinks, its rank is steady but means nothing.
  if (history.length < window || epoch < min_epoch || relative_error >= 1) return false;
  const values = history.slice(-window).map((record) => record[metric]);
  const [least, most] = extent(values);
  return most - least <= tol * mean(values);
}
