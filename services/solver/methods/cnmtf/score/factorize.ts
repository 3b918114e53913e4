/** Runs from their starts to their ends, in batches that share each pass over the genotypes. */
import type { Context, Task } from '../../../contract/context.js';
import { iterate } from '../../../contract/iterate.js';
import { multiply, transposed } from '../../../numerics/products.js';
import { mean, positions } from '../../../numerics/statistics/index.js';
import { advancer, objectives, outcomeIndicators, type Run } from './iteration.js';
import type { Gammas, ScoreParams } from './params.js';
import { factorsOf, type Start } from './starts.js';
import { liftZeros, type Problem } from './study.js';

export interface Setting extends Pick<ScoreParams, 'iters' | 'calc_obj' | 'calc_obj2'> {
  problem: Problem;
  gammas: Gammas;
  /** Names the loss curves, if they are to be reported. */
  series?: string;
}

export interface Launch extends Start, Partial<Pick<Run, 'order' | 'kernelOrder'>> {}

export interface Fit extends Run {
  iterations: number;
  objective: number;
  /** The stopping rule's memory: the objective to beat, and how often that failed. */
  previous: number;
  rises: number;
  done: boolean;
}

const TOLERANCE = 1e-5;
const ANCESTRY_ITERATIONS = 50;

/** The columns of V that keep the product kernels busiest. */
const BATCH_WIDTH = 24;

export function inBatches<T extends Start>(starts: readonly T[]): T[][] {
  const size = Math.max(1, Math.floor(BATCH_WIDTH / starts[0].k2));
  return Array.from({ length: Math.ceil(starts.length / size) }, (_, b) => starts.slice(b * size, (b + 1) * size));
}

export const factorize: Task<Setting, { launches: Launch[]; batch: number }, Fit[]> = {
  name: 'factorize',
  run: (setting, { launches, batch }, context) =>
    fitTogether({ ...setting, series: batch === 0 ? setting.series : undefined }, launches, context),
};

export async function fitAll(setting: Setting, starts: readonly Start[], context: Context): Promise<Fit[]> {
  const items = inBatches(starts).map((launches, batch) => ({ launches, batch }));
  return (await context.map(factorize, setting, items)).flat();
}

export function fitTogether(setting: Setting, launches: readonly Launch[], context: Context): Fit[] {
  const { problem, gammas, iters, calc_obj, calc_obj2, series } = setting;
  const Vo = outcomeIndicators(problem, launches[0].k2);
  let batch: { size: number; advance(withNetwork: boolean): void } | undefined;
  return iterate(context, {
    name: series ?? 'objective',
    report: series !== undefined,
    maxIterations: iters,
    start: () => launches.map((launch) => begin(launch, setting)),
    step(fits, iteration) {
      const active = fits.filter(({ done }) => !done);
      const isPeriod = iteration % calc_obj === 0;
      if (batch?.size !== active.length)
        batch = { size: active.length, advance: advancer(problem, active, Vo, gammas) };
      batch.advance(isPeriod);
      if (!(isPeriod && iteration >= calc_obj2) && iteration < iters) return {};
      for (const [r, objective] of objectives(problem, active, gammas).entries())
        check(active[r], objective, iteration, setting);
      return {
        loss: mean(fits.map(({ objective }) => objective)),
        stop: fits.every(({ done }) => done) ? 'tol' : undefined,
      };
    },
  }).state;
}

function begin(launch: Launch, { problem: { R }, gammas }: Setting): Fit {
  const factors = factorsOf(launch, R);
  const [U, S, V] = [factors.U, factors.S, factors.V].map(liftZeros);
  const { order = positions(R.cols), kernelOrder = positions(R.cols) } = launch;
  return {
    ...{ Ut: transposed(U), S, V, Pt: transposed(multiply(U, S)), order, kernelOrder },
    phase: gammas.gamma3 > 0 ? 'ancestry' : 'outcome',
    ...{ iterations: 0, objective: 0, previous: Number.POSITIVE_INFINITY, rises: 0, done: false },
  };
}

function check(fit: Fit, objective: number, iteration: number, { calc_obj, iters }: Setting): void {
  const { previous } = fit;
  const hasSettled =
    Number.isFinite(previous) && (previous - objective) / Math.max(1, previous) / calc_obj <= TOLERANCE;
  Object.assign(fit, { objective, iterations: iteration });
  if (fit.phase === 'ancestry' && (iteration >= ANCESTRY_ITERATIONS || hasSettled)) {
    // After the last iteration the phase stays, which tells that the outcome never acted.
    if (iteration < iters) fit.phase = 'outcome';
    fit.previous = Number.POSITIVE_INFINITY;
  } else if (objective > previous) {
    fit.done = ++fit.rises === 2;
  } else {
    fit.previous = objective;
    fit.done = hasSettled;
  }
}
