/** What `nmf` and `transform` ask of their data before a run is queued. */
import type { Precision } from '../../../core/data/matrix.js';
import type { NumbersSummary } from '../../../core/data/summary.js';
import { invalidInput, invalidParameter } from '../../../core/errors.js';
import { storedBytes } from '../../contract/spec.js';
import { betaOf, type FitSettings, isSmallK } from './settings.js';

export interface DataSummary {
  X: NumbersSummary;
  mask?: NumbersSummary;
}

export function checkShape(name: string, found: readonly number[], wanted: readonly number[], why: string): void {
  if (found.join() === wanted.join()) return;
  const hint = found.toReversed().join() === wanted.join() ? ' Give it with "transpose": true.' : '';
  throw invalidInput(`inputs.${name} must be ${wanted.join(' x ')} (${why}); found ${found.join(' x ')}.${hint}`);
}

export function checkImageShape(shape: readonly number[] | null, cols: number): void {
  const pixels = shape?.reduce((height, width) => height * width);
  if (pixels && pixels !== cols) {
    throw invalidParameter(
      `params.image_shape holds ${pixels} pixels, but X has ${cols} columns. A row of X is one picture.`,
    );
  }
}

export function checkData(
  { X, mask }: DataSummary,
  missing: string,
  settings: Pick<FitSettings, 'solver' | 'beta_loss'>,
): void {
  if (mask) checkShape('mask', mask.shape, X.shape, 'the shape of X');
  const unstored = missing === 'unstored';
  if (unstored && !X.sparse) {
    throw invalidParameter(
      'params.missing "unstored" needs a sparse X; this one is dense. Mark missing cells as NaN, or give a mask.',
    );
  }
  if ((mask || unstored || X.missing > 0) && isSmallK(settings.solver)) {
    const where = X.firstMissing ? ` (the first is at ${X.firstMissing.where})` : '';
    throw invalidParameter(
      `The solver "${settings.solver}" cannot skip missing entries${where}. Use "auto", "cd" or "mu".`,
    );
  }
  if (!mask && betaOf(settings.beta_loss) <= 0) {
    refuseZeros((unstored ? X.stored : X.shape[0] * X.shape[1]) - X.missing - X.nonZeros, settings.beta_loss);
  }
}

export function refuseZeros(zeros: number, loss: FitSettings['beta_loss']): void {
  if (zeros === 0) return;
  throw invalidInput(
    `inputs.X holds ${zeros} zeros, where beta_loss ${JSON.stringify(loss)} is infinite. ` +
      'Add a small constant to X, or choose a beta_loss above 0.',
  );
}

/** Bytes of the data as a fit holds it: as stored, in the run's precision, striped both ways if sparse, and with its gaps. */
export function dataBytes({ X, mask }: DataSummary, missing: string, precision: Precision): number {
  const working = storedBytes(X, precision);
  const converted = X.precision === precision ? 0 : storedBytes(X, X.precision);
  const listed = X.missing + (mask?.nonZeros ?? 0) + (missing === 'unstored' ? X.stored : 0);
  const gaps = listed > 0 ? 2 * working + 48 * listed + (mask ? storedBytes(mask, mask.precision) : 0) : 0;
  return working * (X.sparse ? 3 : 1) + converted + gaps;
}
