/** Between pictures of x by y pixels and the rows of V, which leave out the masked pixels. */
import { type Dense, dense, type Precision, row, toDense, withPrecision, zeros } from '../../../core/data/matrix.js';
import { selectRows } from '../../../core/data/rearrange.js';
import type { LabelledArray } from '../../../core/data/value.js';
import { invalidInput } from '../../../core/errors.js';
import { sum } from '../../numerics/elementwise.js';
import { positions } from '../../numerics/statistics/order.js';

export interface Screen {
  x: number;
  y: number;
  /** The pixels without a missing value. */
  kept: Uint32Array;
}

/** V is kept pixels by spikes. */
export function unfoldFrames(X: LabelledArray, precision: Precision): { V: Dense; screen: Screen } {
  const [x, y, spikes] = X.shape;
  const all = dense(x * y, spikes, withPrecision(toDense(X.data), precision).values);
  const kept = positions(x * y).filter((pixel) => !Number.isNaN(sum(dense(1, spikes, row(all, pixel)))));
  if (kept.length < 2) {
    throw invalidInput(
      `inputs.X has ${kept.length} pixels that are known in every frame, and needs at least 2. ` +
        'A missing value masks its pixel in all frames, so drop frames that are missing as a whole.',
    );
  }
  return { V: kept.length < all.rows ? selectRows(all, kept) : all, screen: { x, y, kept } };
}

/** Values of the kept pixels as a picture, NaN where masked. */
export function pictureOf(values: ArrayLike<number>, { x, y, kept }: Screen): Dense {
  const picture = zeros(x, y);
  picture.values.fill(Number.NaN);
  for (const [i, pixel] of kept.entries()) picture.values[pixel] = values[i];
  return picture;
}
