/** Finds the gamma at which a noisy statistic meets a target: coarse trials, three finer ones, then a straight line. */
import { mean } from '../../../numerics/statistics/moments.js';

export interface Search {
  range: [lowest: number, highest: number];
  mostCoarse: number;
  /** The share of the way from the statistic at the lowest gamma to `ideal` that is wanted. */
  weight: number;
  ideal: number;
  /** Whether the statistic should fall as gamma rises. The line is then fitted over the whole range. */
  falls: boolean;
  measure(gamma: number): Promise<number>;
}

export interface Found {
  gamma: number;
  target: number;
  /** The ends of the fitted line. */
  line: { x: number; y: number }[];
}

export async function searchGamma({ range, mostCoarse, weight, ideal, falls, measure }: Search): Promise<Found> {
  const [lowest, highest] = range;
  const tried = new Map<number, number>();
  const at = async (gamma: number): Promise<number> => {
    const y = tried.get(gamma) ?? (await measure(gamma));
    tried.set(gamma, y);
    return y;
  };
  const first = await at(lowest);
  const target = first + weight * (ideal - first);
  await at(highest);
  const [from, to] = falls
    ? range
    : await bracket(coarseTrials(range, mostCoarse), async (gamma) => (await at(gamma)) < target);
  for (const quarter of [1, 2, 3]) await at(from + (quarter * (to - from)) / 4);

  const points = [...tried].filter(([x]) => x >= from && x <= to);
  const [meanX, meanY] = [0, 1].map((axis) => mean(points.map((point) => point[axis])));
  const slope = mean(points.map(([x, y]) => (x - meanX) * (y - meanY))) / mean(points.map(([x]) => (x - meanX) ** 2));
  const isFlat = !(Math.abs(slope) * (to - from) > 1e-12 * Math.abs(meanY));
  const answer = isFlat ? (from + to) / 2 : meanX + (target - meanY) / slope;
  return {
    gamma: answer < 0 ? Math.min(...[...tried.keys()].filter((x) => x > 0)) : Math.min(answer, highest),
    target,
    line: [from, to].map((x) => ({ x, y: meanY + slope * (x - meanX) })),
  };
}

/** Both ends, then ever closer to the lowest by powers of ten. */
function coarseTrials([lowest, highest]: Search['range'], count: number): number[] {
  const order = Math.floor(Math.log10(highest));
  const near = Array.from({ length: count - 2 }, (_, t) => lowest + 10 ** (order - 1 - t));
  return [lowest, highest, ...near.filter((gamma) => gamma > lowest && gamma < highest)];
}

async function bracket(trials: number[], fallsShort: (gamma: number) => Promise<boolean>): Promise<Search['range']> {
  for (let t = 1; t < trials.length; t++) {
    if (await fallsShort(trials[t])) return [Math.min(trials[t - 1], trials[t]), Math.max(trials[t - 1], trials[t])];
  }
  return [0, trials[trials.length - 1]];
}
