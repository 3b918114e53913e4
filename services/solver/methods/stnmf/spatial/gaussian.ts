/** The least-squares fit of a two-dimensional Gaussian without offset, by Levenberg-Marquardt. */
import { solve } from 'ml-matrix';
import { type Dense, dense, tabulate } from '../../../../core/data/matrix.js';
import { toMlMatrix } from '../../../numerics/decompositions.js';
import { peakPosition, unmasked } from './image.js';

export interface Gaussian {
  x: number;
  y: number;
  sdX: number;
  sdY: number;
  correlation: number;
}

/** Height (as a multiple of the peak), x, y, sdX, sdY and correlation. */
type Parameters = number[];

interface Linearized {
  /** The sum of squared residuals, less that of the picture. */
  cost: number;
  /** JᵀJ, its lower triangle alone. */
  curvature: Float64Array;
  /** Jᵀ·residuals */
  slope: Float64Array;
}

const COUNT = 6;
const MOST_STEPS = 200;
/** Beyond this many standard deviations the Gaussian counts as 0. */
const REACH = 6;

/** The picture must not be all zero. */
export function fitGaussian(picture: Dense): Gaussian {
  const image = unmasked(picture);
  const { cols, values } = image;
  const at = peakPosition(values);
  const peak = values[at];
  let core = 0;
  for (let pixel = 0; pixel < values.length; pixel++) {
    values[pixel] /= peak;
    core += Number(values[pixel] > Math.exp(-0.5));
  }
  const sd = Math.sqrt(core / Math.PI);
  const [, x, y, sdX, sdY, correlation] = descend(image, [1, Math.floor(at / cols), at % cols, sd, sd, 0]);
  return { x, y, sdX, sdY, correlation };
}

/** The diameter of the circle with the area of the ellipse at `sigmas` standard deviations. */
export function effectiveDiameter({ sdX, sdY, correlation }: Gaussian, sigmas: number): number {
  return 2 * sigmas * Math.sqrt(sdX * sdY * Math.sqrt(1 - correlation ** 2));
}

/** Semi-axes, and the angle of the major one from the x axis. */
export function ellipseOf(
  { sdX, sdY, correlation }: Gaussian,
  sigmas: number,
): { major: number; minor: number; angle: number } {
  const [middle, half, covariance] = [(sdX ** 2 + sdY ** 2) / 2, (sdX ** 2 - sdY ** 2) / 2, correlation * sdX * sdY];
  const spread = Math.hypot(half, covariance);
  const [major, minor] = [middle + spread, Math.max(0, middle - spread)].map((value) => sigmas * Math.sqrt(value));
  return { major, minor, angle: Math.atan2(covariance, half) / 2 };
}

function descend(image: Dense, start: Parameters): Parameters {
  let [best, here, damping] = [start, linearize(image, start), 1e-3];
  for (let step = 0; step < MOST_STEPS && damping < 1e9; step++) {
    const move = dampedMove(here, damping);
    const trial = best.map((value, p) => value + move[p]);
    const [, , , sdX, sdY, correlation] = trial;
    const there = sdX > 0 && sdY > 0 && Math.abs(correlation) < 1 ? linearize(image, trial) : null;
    if (!(there && there.cost <= here.cost)) {
      damping *= 10;
      continue;
    }
    const gain = here.cost - there.cost;
    [best, here, damping] = [trial, there, Math.max(damping / 10, 1e-9)];
    if (gain <= 1e-8 * Math.abs(here.cost)) break;
  }
  return best;
}

function dampedMove({ curvature, slope }: Linearized, damping: number): number[] {
  const system = tabulate(COUNT, COUNT, (p, q) => {
    const entry = curvature[Math.max(p, q) * COUNT + Math.min(p, q)];
    return p === q ? entry + damping * (entry + 1e-12) : entry;
  });
  return solve(toMlMatrix(system), toMlMatrix(dense(COUNT, 1, slope))).to1DArray();
}

function linearize({ rows, cols, values }: Dense, [height, x, y, sdX, sdY, rho]: Parameters): Linearized {
  const [curvature, slope, J] = [new Float64Array(COUNT * COUNT), new Float64Array(COUNT), new Float64Array(COUNT)];
  const unshared = 1 - rho * rho;
  let cost = 0;
  for (let i = Math.max(0, Math.ceil(x - REACH * sdX)); i < Math.min(rows, x + REACH * sdX); i++) {
    const u = (i - x) / sdX;
    const middle = y + rho * u * sdY;
    const reach = sdY * Math.sqrt(unshared * Math.max(0, REACH ** 2 - u * u));
    for (let j = Math.max(0, Math.ceil(middle - reach)); j < Math.min(cols, middle + reach); j++) {
      const v = (j - y) / sdY;
      const pullX = (u - rho * v) / unshared;
      const pullY = (v - rho * u) / unshared;
      J[0] = Math.exp(-(u * pullX + v * pullY) / 2);
      const model = height * J[0];
      J[1] = (model * pullX) / sdX;
      J[2] = (model * pullY) / sdY;
      J[3] = J[1] * u;
      J[4] = J[2] * v;
      J[5] = model * pullX * pullY;
      const value = values[i * cols + j];
      cost += model * (model - 2 * value);
      for (let p = 0; p < COUNT; p++) {
        slope[p] += J[p] * (value - model);
        for (let q = 0; q <= p; q++) curvature[p * COUNT + q] += J[p] * J[q];
      }
    }
  }
  return { cost, curvature, slope };
}
