/** Measures of one picture, whose entry (i, j) lies at x = i, y = j. Masked pixels are NaN and count as 0. */
import { type Dense, dense } from '../../../../core/data/matrix.js';
import { isConstant, mean } from '../../../numerics/statistics/moments.js';

/** A float64 copy with zeros under the mask. */
export function unmasked({ rows, cols, values }: Dense): Dense {
  return dense(
    rows,
    cols,
    new Float64Array(values).map((value) => value || 0),
  );
}

/** The position of the first value of largest magnitude. */
export function peakPosition(values: ArrayLike<number>): number {
  let [position, largest] = [0, 0];
  for (let at = 0; at < values.length; at++) {
    if (!(Math.abs(values[at]) > largest)) continue;
    largest = Math.abs(values[at]);
    position = at;
  }
  return position;
}

export function peakOf(values: ArrayLike<number>): number {
  return values[peakPosition(values)];
}

export function isFlat({ values }: Dense): boolean {
  return isConstant(values.filter((value) => !Number.isNaN(value)));
}

/** The correlation of pixels that share an edge; 0 for a flat picture. */
export function moransI(picture: Dense): number {
  if (isFlat(picture)) return 0;
  const { rows, cols, values } = unmasked(picture);
  const centre = mean(values);
  const z = values.map((value) => value - centre);
  let [neighbours, squares] = [0, 0];
  for (let at = 0; at < z.length; at++) {
    squares += z[at] ** 2;
    if ((at + 1) % cols > 0) neighbours += z[at] * z[at + 1];
    if (at + cols < z.length) neighbours += z[at] * z[at + cols];
  }
  return (z.length * neighbours) / ((2 * z.length - rows - cols) * squares);
}

export function isLocalized(picture: Dense, threshold: number): boolean {
  return !isFlat(picture) && moransI(picture) > threshold;
}
