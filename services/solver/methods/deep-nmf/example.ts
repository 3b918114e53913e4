import { tabulate } from '../../../core/data/matrix.js';
import { type LabelledArray, labelled, numberedLabels } from '../../../core/data/value.js';
import { randomStream } from '../../numerics/random.js';

/** Pictures of 4 x 5 pixels, each a mix of a row, a column and a corner. */
export function examplePictures(): LabelledArray {
  const random = randomStream(0, 'pictures');
  const mix = random.uniformMatrix(24, 3).values;
  const X = tabulate(24, 20, (i, pixel) => {
    const parts = [Math.floor(pixel / 5) === 1, pixel % 5 === 3, pixel >= 10 && pixel % 5 < 2];
    return parts.reduce((value, isIn, t) => value + (isIn ? mix[3 * i + t] / 2 : 0), 0);
  });
  return labelled(X, numberedLabels('picture', 24));
}
