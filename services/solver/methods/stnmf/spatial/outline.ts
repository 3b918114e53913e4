/** The outline of a picture's strongest blob: a level line of an enlarged, blurred copy. */
import { contours } from 'd3-contour';
import { type Dense, tabulate, zeros } from '../../../../core/data/matrix.js';
import { scaled } from '../../../numerics/elementwise.js';
import { multiply, multiplyByTranspose } from '../../../numerics/products.js';
import { argmax } from '../../../numerics/statistics/order.js';
import { effectiveDiameter, fitGaussian } from './gaussian.js';
import { peakOf, unmasked } from './image.js';
import { areaOf, type Point, type Ring } from './rings.js';

/** The level, in standard deviations of a Gaussian blob. */
const SIGMAS = 1.22;
const ZOOM = 8;
const BORDER = 15;
/** A blob narrower than this many pixels keeps some of the width that the blur gave it. */
const NARROW = 1.75;
const FEWEST_POINTS = 100;

/** `smoothing` is the blur's standard deviation in pixels. The picture must not be all zero. */
export function outlineOf(picture: Dense, smoothing: number): Ring {
  const zoom = smoothing > 0 ? ZOOM : 1;
  const [alongX, alongY] = [picture.rows, picture.cols].map((pixels) => enlargeAndBlur(pixels, zoom, zoom * smoothing));
  const blurred = multiplyByTranspose(multiply(alongX, unmasked(picture)), alongY);
  const sigmas = smoothing > 0 ? SIGMAS * blurCorrection(picture, blurred) : SIGMAS;
  let ring = largestLevelLine(scaled(1 / peakOf(blurred.values), blurred), Math.exp(-(sigmas ** 2) / 2));
  while (ring.length > 0 && ring.length < FEWEST_POINTS) ring = cutCorners(ring);
  const toPixels = (c: number): number => (c - BORDER - (zoom - 1) / 2) / zoom;
  return ring.map(([x, y]) => [toPixels(x), toPixels(y)]);
}

/** The matrix that repeats each pixel of an axis, adds a border of zeros and blurs. */
function enlargeAndBlur(pixels: number, zoom: number, sd: number): Dense {
  const radius = Math.floor(4 * sd + 0.5);
  const taps = tabulate(1, 2 * radius + 1, (_, t) =>
    t === radius ? 1 : Math.exp(-(((t - radius) / sd) ** 2) / 2),
  ).values;
  const total = Array.from(taps).reduce((a, b) => a + b);
  const operator = zeros(pixels * zoom + 2 * BORDER, pixels);
  for (let i = 0; i < operator.rows; i++) {
    for (let t = 0; t < taps.length; t++) {
      const pixel = Math.floor((i + t - radius - BORDER) / zoom);
      if (pixel >= 0 && pixel < pixels) operator.values[i * pixels + pixel] += taps[t] / total;
    }
  }
  return operator;
}

function blurCorrection(picture: Dense, blurred: Dense): number {
  const before = effectiveDiameter(fitGaussian(picture), 1);
  const after = effectiveDiameter(fitGaussian(blurred), 1) / ZOOM;
  return Math.max(before, Math.min(after, NARROW)) / after;
}

function largestLevelLine({ rows, cols, values }: Dense, level: number): Ring {
  const tracer = contours().size([cols, rows]);
  const { coordinates } = tracer.contour(values as unknown as number[], Math.max(level, Number.EPSILON));
  // d3 lists a polygon's outer ring first, puts the column first, and centres a cell on a half.
  const rings = coordinates.map(([outer]) => outer.map(([j, i]): Point => [i - 0.5, j - 0.5]));
  return rings.length > 0 ? rings[argmax(rings.map(areaOf))] : [];
}

function cutCorners(ring: Ring): Ring {
  const points = ring.slice(1).flatMap(([x, y], before) => {
    const [fromX, fromY] = ring[before];
    return [0.25, 0.75].map((t): Point => [fromX + t * (x - fromX), fromY + t * (y - fromY)]);
  });
  return [...points, points[0]];
}
