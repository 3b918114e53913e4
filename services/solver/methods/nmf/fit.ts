/** One NMF fit, for `nmf` and for every method that has NMF inside. */
import type { Dense, Matrix } from '../../../core/data/matrix.js';
import type { Context } from '../../contract/context.js';
import { iterate, type Outcome } from '../../contract/iterate.js';
import { asOneBand, type Banded } from '../../numerics/banded.js';
import { scaled } from '../../numerics/elementwise.js';
import { type Observed, observe } from '../../numerics/observed.js';
import { pilotFactors } from './pilot.js';
import { splitByPrecision } from './precision.js';
import {
  type Factors,
  inPrecision,
  lossOf,
  misfit,
  type Problem,
  penalties,
  poseProblem,
  type Solver,
} from './problem.js';
import type { FitSettings } from './settings.js';
import { auto } from './solvers/auto.js';
import { coordinateDescent } from './solvers/coordinate-descent.js';
import { multiplicative } from './solvers/multiplicative.js';
import { smallK } from './solvers/smallk.js';
import { sweptMultiplicative } from './solvers/swept.js';
import { startFactors } from './start.js';

export interface Fit extends Factors, Omit<Outcome<unknown>, 'state'> {
  /** The reconstruction error. */
  error: number;
  /** The error with the penalties counted in. */
  loss: number;
}

export interface FitOptions {
  /** For init `custom`, in the precision of the data. It is left unchanged. */
  start?: Factors;
  /** The loss series to report to. Without one the fit is silent. */
  series?: string;
  /** Lets `mu` take the shortcuts of solvers/swept.ts, on a problem that suits it. */
  swept?: boolean;
}

/** Get `data` from `observe` and `settings` from `resolveFit`. Give each fit a context scope of its own. */
export function fitNmf(
  data: Observed | Banded,
  settings: FitSettings,
  context: Context,
  { start, series, swept = false }: FitOptions = {},
): Fit {
  const posed = poseProblem('bands' in data ? data : asOneBand(data), settings);
  const { solver, working, exact: problem } = chooseSolver(posed, { ...settings, swept }, context);
  const root = Math.sqrt(problem.unit);
  const { state, ...outcome } = iterate(context, {
    name: series ?? 'loss',
    report: series !== undefined,
    maxIterations: settings.max_iter,
    start: () =>
      solver.start(
        start ? inPrecision(times(1 / root, start), working.data.precision) : ownStart(working, settings, context),
      ),
    step: solver.step,
  });
  const factors = solver.finish(state);
  const value = misfit(problem, factors);
  const loss = lossOf(problem, value + penalties(problem, factors));
  return { ...times(root, factors), ...outcome, error: lossOf(problem, value), loss };
}

function ownStart(problem: Problem, settings: FitSettings, context: Context): Factors {
  const pilot = context.scope('pilot', 0, 0);
  const fit = (sample: Matrix): Dense =>
    fitNmf(observe(sample), { ...settings, tol: Math.max(settings.tol, 1e-4) }, pilot).F;
  const piloted = settings.solver === 'auto' ? pilotFactors(problem, pilot.random('rows'), fit) : undefined;
  return piloted ?? startFactors(problem.data, settings, context.random('start'));
}

function times(factor: number, { W, F }: Factors): Factors {
  return { W: scaled(factor, W), F: scaled(factor, F) };
}

/** The solver iterates on `working`; its result is measured on `exact`. */
function chooseSolver(
  problem: Problem,
  { solver, shuffle, max_iter, swept }: FitSettings & { swept: boolean },
  context: Context,
): { solver: Solver; working: Problem; exact: Problem } {
  const unsplit = { working: problem, exact: problem };
  switch (solver) {
    case 'auto': {
      const { working, exact } = splitByPrecision(problem);
      return { solver: auto(working, exact, max_iter), working, exact };
    }
    case 'cd':
      return { solver: coordinateDescent(problem, shuffle ? context.random('shuffle') : null), ...unsplit };
    case 'mu':
      return { solver: swept ? sweptMultiplicative(problem, max_iter) : multiplicative(problem), ...unsplit };
    default:
      return { solver: smallK(problem, solver), ...unsplit };
  }
}
