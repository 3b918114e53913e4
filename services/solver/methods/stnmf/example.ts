import { type LabelledArray, labelledArray } from '../../../core/data/value.js';
import { randomStream } from '../../numerics/random.js';

/** Noise frames of 6 x 7 pixels, each darkened at one of two spots. */
export function exampleEnsemble(): LabelledArray {
  const [x, y, spikes] = [6, 7, 120];
  const random = randomStream(0, 'ensemble');
  const values = new Float64Array(x * y * spikes).map((_, at) => {
    const pixel = Math.floor(at / spikes);
    const [centreX, centreY] = at % 2 ? [1.5, 1.5] : [3.5, 4.5];
    const squared = (Math.floor(pixel / y) - centreX) ** 2 + ((pixel % y) - centreY) ** 2;
    return random.normal() - 2.5 * Math.exp(-squared / 2);
  });
  return labelledArray([x, y, spikes], values);
}
