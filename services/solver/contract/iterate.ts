import { FactordError } from '../../core/errors.js';
import type { Context } from './context.js';

export interface Step {
  /** The loss after this iteration, where it is known. */
  loss?: number;
  /** Ends the loop, with the reason. */
  stop?: string;
}

export interface Loop<State> {
  /** Names the checkpoint and the loss series. */
  name: string;
  maxIterations: number;
  /** The first state: plain data holding all that one iteration hands to the next. Not called on resuming. */
  start(): State;
  /** Does iteration 1, 2, … by changing `state` in place. */
  step(state: State, iteration: number): Step;
  /** Whether losses reach the run's loss curves. Turn it off for the many inner fits of an ensemble. */
  report?: boolean;
}

export interface Outcome<State> {
  state: State;
  iterations: number;
  /** A step's reason for stopping, or `max_iter`. */
  reason: string;
  losses: { iteration: number; loss: number }[];
}

/** The one driver of iterative solvers: it owns the loop, progress, cancellation, losses and checkpoints. */
export function iterate<State>(context: Context, loop: Loop<State>): Outcome<State> {
  const { name, maxIterations, report = true } = loop;
  const outcome: Outcome<State> = context.restore(name) ?? {
    state: loop.start(),
    iterations: 0,
    reason: 'max_iter',
    losses: [],
  };
  while (outcome.iterations < maxIterations && outcome.reason === 'max_iter') {
    const iteration = ++outcome.iterations;
    const { loss, stop } = loop.step(outcome.state, iteration);
    if (loss !== undefined) {
      if (!Number.isFinite(loss)) throw lostPrecision(name, iteration, context);
      outcome.losses.push({ iteration, loss });
      if (report) context.loss(name, iteration, loss);
    }
    if (stop) outcome.reason = stop;
    context.checkpoint(name, () => outcome);
    context.progress(iteration / maxIterations);
  }
  return outcome;
}

function lostPrecision(name: string, iteration: number, { precision }: Context): FactordError {
  const remedy = precision === 'float32' ? 'Use precision "float64" or rescale the data.' : 'Rescale the data.';
  return new FactordError('numerical_failure', `The loss "${name}" overflowed in iteration ${iteration}. ${remedy}`);
}
