/** Alternates between the embedding and the loadings. The dual variable carries over; the optimizer starts anew. */
import { copy, type Dense } from '../../../core/data/matrix.js';
import { FactordError } from '../../../core/errors.js';
import type { Context } from '../../contract/context.js';
import { iterate, type Outcome } from '../../contract/iterate.js';
import type { Params } from '../../contract/params.js';
import { adamStep, startAdam } from '../../numerics/optimizers/adam.js';
import { lbfgsStep, type Objective, startLbfgs } from '../../numerics/optimizers/lbfgs.js';
import { sgdStep } from '../../numerics/optimizers/sgd.js';
import {
  type Evaluation,
  embeddingHalf,
  evaluate,
  type Factors,
  type Half,
  loadingsHalf,
  totalLoss,
  zeroDual,
} from './duals.js';
import type { Problem } from './problem.js';
import type { MowgliParams } from './spec.js';

type Settings = Params<MowgliParams>;

const STEPS_A_RECORD = 10;

export interface State extends Factors {
  dual: Dense;
  totals: number[];
  /** `half` counts from 1: odd for the embedding, even for the loadings. */
  records: { half: number; step: number; loss: number }[];
  evaluations: number;
}

/** The outcome counts halves as iterations. */
export function fitMowgli(problem: Problem, start: Factors, settings: Settings, context: Context): Outcome<State> {
  const halves = 2 * settings.max_iter;
  return iterate<State>(context, {
    name: 'loss',
    maxIterations: halves,
    start: () => ({ ...start, dual: zeroDual(problem), totals: [], records: [], evaluations: 0 }),
    step(state, number) {
      const isEmbedding = number % 2 === 1;
      const half = isEmbedding ? embeddingHalf(problem, state.H) : loadingsHalf(problem, state.W);
      const scope = context.scope('half', (number - 1) / halves, number / halves);
      const end = solveHalf(problem, { half, number }, state, settings, scope);
      const loss = totalLoss(problem, state.dual, end);
      Object.assign(state, end.factors);
      state.totals.push(loss);
      return { loss, stop: isEmbedding ? undefined : reasonToStop(state.totals, settings.tol_outer) };
    },
  });
}

function reasonToStop(totals: number[], tolerance: number): string | undefined {
  if (totals.length < 3) return undefined;
  const [iterationAgo, halfAgo, last] = totals.slice(-3);
  if (Math.abs(last - halfAgo) < tolerance) return 'tol';
  return last - iterationAgo > tolerance ? 'rise' : undefined;
}

function solveHalf(
  problem: Problem,
  { half, number }: { half: Half; number: number },
  state: State,
  settings: Settings,
  context: Context,
): Evaluation {
  const { records } = state;
  const preconditioner = settings.precondition ? zeroDual(problem) : undefined;
  let latest!: Evaluation;
  const objective: Objective = (dual, gradient) => {
    state.evaluations++;
    latest = evaluate(problem, half, dual, gradient, preconditioner);
    return latest.loss;
  };
  const advance = optimizer(state, objective, settings, preconditioner);
  let canMove = true;
  for (let step = 0; step < settings.max_iter_inner; step++) {
    if (canMove) canMove = advance();
    if (!Number.isFinite(latest.loss + latest.residual)) throw diverged(settings);
    context.progress((step + 1) / settings.max_iter_inner);
    if (step % STEPS_A_RECORD === 0) {
      records.push({ half: number, step, loss: latest.loss });
      context.loss('inner', records.length, latest.loss);
      if (records.length >= 3 && Math.abs(latest.loss - records[records.length - 2].loss) < settings.tol_inner) break;
    }
    if (latest.residual < Number(settings.tol_residual)) break;
  }
  return latest;
}

/** A function that takes one step on `state.dual`, evaluates the objective there, and says whether it moved. */
function optimizer(state: State, objective: Objective, settings: Settings, preconditioner?: Dense): () => boolean {
  const rate = Number(settings.lr);
  if (settings.optim_name === 'lbfgs') {
    const lbfgs = startLbfgs(state.dual, objective);
    return () => {
      const moved = lbfgsStep(lbfgs, objective, { rate, preconditioner });
      state.dual = lbfgs.x;
      return moved;
    };
  }
  const gradient = copy(state.dual);
  const [parameters, gradients] = [[state.dual.values], [gradient.values]];
  const adam = settings.optim_name === 'adam' ? startAdam(parameters) : undefined;
  objective(state.dual, gradient);
  return () => {
    if (adam) adamStep(adam, parameters, gradients, { rate });
    else sgdStep(parameters, gradients, { rate });
    objective(state.dual, gradient);
    return true;
  };
}

function diverged({ lr, eps }: Settings): FactordError {
  return new FactordError(
    'numerical_failure',
    `The transport loss is no longer finite. Lower params.lr (now ${lr}) or raise params.eps (now ${eps}).`,
  );
}
