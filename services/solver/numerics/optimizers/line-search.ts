/** A step length that meets the strong Wolfe conditions (Nocedal and Wright, section 3.5), by cubic interpolation. */

const DECREASE = 1e-4;
const CURVATURE = 0.9;
const MOST_FURTHER_TRIALS = 25;

/** The loss and its derivative at length `t` along the line. */
export interface Trial {
  t: number;
  loss: number;
  slope: number;
}

export interface Line {
  /** The trial at t = 0, whose slope is negative. */
  origin: Trial;
  tryAt(t: number): Trial;
  /** Whether lengths this close can no longer be told apart. */
  isNegligible(width: number): boolean;
}

/** The accepted trial. If none meets the conditions it is the lowest of the last bracket, perhaps the origin. */
export function strongWolfe(line: Line, firstLength: number): Trial {
  let [previous, trial] = [line.origin, line.tryAt(firstLength)];
  for (let used = 0; used < MOST_FURTHER_TRIALS; used++) {
    const left = MOST_FURTHER_TRIALS - used;
    if (!decreases(line, trial) || (used > 1 && trial.loss >= previous.loss)) return zoom(line, previous, trial, left);
    if (isFlat(line, trial)) return trial;
    if (trial.slope >= 0) return zoom(line, previous, trial, left);
    const longer = cubicMinimiser(previous, trial, trial.t + 0.01 * (trial.t - previous.t), 10 * trial.t);
    [previous, trial] = [trial, line.tryAt(longer)];
  }
  return byLoss(line.origin, trial)[0];
}

const decreases = ({ origin }: Line, { t, loss }: Trial): boolean => loss <= origin.loss + DECREASE * t * origin.slope;

const isFlat = ({ origin }: Line, { slope }: Trial): boolean => Math.abs(slope) <= -CURVATURE * origin.slope;

const byLoss = (a: Trial, b: Trial): [low: Trial, high: Trial] => (b.loss < a.loss ? [b, a] : [a, b]);

function zoom(line: Line, a: Trial, b: Trial, trials: number): Trial {
  let [low, high] = byLoss(a, b);
  let wasNearAnEnd = false;
  for (let used = 0; used < trials && !line.isNegligible(Math.abs(high.t - low.t)); used++) {
    const [from, to] = [Math.min(low.t, high.t), Math.max(low.t, high.t)];
    const proposed = cubicMinimiser(low, high, from, to);
    // Trials that hug an end barely shrink the bracket, so no two in a row may.
    const inside = clamp(proposed, from + 0.1 * (to - from), to - 0.1 * (to - from));
    const isMoved: boolean = wasNearAnEnd || proposed === from || proposed === to;
    wasNearAnEnd = !isMoved && inside !== proposed;
    const trial = line.tryAt(isMoved ? inside : proposed);
    if (!decreases(line, trial) || trial.loss >= low.loss) [low, high] = byLoss(low, trial);
    else if (isFlat(line, trial)) return trial;
    else [low, high] = [trial, trial.slope * (high.t - low.t) >= 0 ? low : high];
  }
  return low;
}

/** Where the cubic through two trials is lowest within [from, to]; the midpoint if it has no minimum. */
function cubicMinimiser(one: Trial, other: Trial, from: number, to: number): number {
  const [a, b] = one.t <= other.t ? [one, other] : [other, one];
  const bend = a.slope + b.slope - (3 * (a.loss - b.loss)) / (a.t - b.t);
  const root = Math.sqrt(bend ** 2 - a.slope * b.slope);
  const t = b.t - ((b.t - a.t) * (b.slope + root - bend)) / (b.slope - a.slope + 2 * root);
  return Number.isNaN(t) ? (from + to) / 2 : clamp(t, from, to);
}

const clamp = (t: number, from: number, to: number): number => Math.min(Math.max(t, from), to);
