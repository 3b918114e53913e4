/** All that a method knows of the world, and the `Host` that a worker or a test provides behind it. */
import type { Precision } from '../../core/data/matrix.js';
import type { Warning } from '../../core/errors.js';
import { type Random, randomStream, type StreamPath } from '../numerics/random.js';

/**
 * A unit of independent work. `Shared`, `Item` and `Output` are plain data (objects, arrays, typed arrays, numbers,
 * strings), since they may travel to another machine. A task must leave `shared` unchanged.
 */
export interface Task<Shared, Item, Output> {
  name: string;
  run(shared: Shared, item: Item, context: Context): Output | Promise<Output>;
}

export interface Context {
  /** The run's seed, for a generator whose random numbers are laid down elsewhere. All else draws from `random`. */
  readonly seed: number;
  readonly precision: Precision;
  /** The random stream of that name, derived from the run's seed and this context's scope. */
  random(...path: StreamPath): Random;
  /** Reports this scope's progress in [0, 1]. Throws once the run is cancelled, so call it in every long loop. */
  progress(fraction: number): void;
  /** Records a point of a loss curve; cheap enough for every iteration. A point is identified by series and iteration. */
  loss(series: string, iteration: number, loss: number): void;
  warn(code: string, message: string): void;
  /** The state last saved under `name` by an earlier attempt of this run. */
  restore<State>(name: string): State | undefined;
  /** Offers plain data from which the work can go on to the same bytes. `state` is called only when a save is due. */
  checkpoint(name: string, state: () => unknown): void;
  /** A stage with its own random streams and checkpoints, whose progress fills `from` to `to` of this one's. */
  scope(name: string, from?: number, to?: number): Context;
  /**
   * Runs `task` on each item, on any thread or worker, and returns the outputs in order. Finished tasks survive a
   * crash, and progress advances with them. A scope maps each task once; task i draws from streams of its own.
   */
  map<Shared, Item, Output>(
    task: Task<Shared, Item, Output>,
    shared: Shared,
    items: readonly Item[],
  ): Promise<Output[]>;
}

export interface MapCall {
  /** Identifies the call within its run, across attempts. Pass it to `runTask`. */
  path: readonly string[];
  task: Task<unknown, unknown, unknown>;
  shared: unknown;
  items: readonly unknown[];
  /** To be called with the share of tasks finished. */
  progress(fraction: number): void;
}

export interface Host {
  readonly seed: number;
  readonly precision: Precision;
  /** Throws a `cancelled` FactordError once the run is to stop. */
  progress(fraction: number): void;
  loss(series: string, iteration: number, loss: number): void;
  warn(warning: Warning): void;
  restore(key: string): unknown;
  /** `state()` holds live buffers: copy or encode it before returning. */
  checkpoint(key: string, state: () => unknown): void;
  map(call: MapCall): Promise<unknown[]>;
}

export function createContext(host: Host, path: readonly string[] = [], start = 0, width = 1): Context {
  const key = (name: string): string => JSON.stringify([...path, name]);
  const progress = (fraction: number): void => host.progress(start + width * Math.min(Math.max(fraction, 0), 1));
  return {
    seed: host.seed,
    precision: host.precision,
    random: (...stream) => randomStream(host.seed, ...path, ...stream),
    progress,
    loss: (series, iteration, loss) => host.loss(series, iteration, loss),
    warn: (code, message) => host.warn({ code, message }),
    restore: <State>(name: string) => host.restore(key(name)) as State | undefined,
    checkpoint: (name, state) => host.checkpoint(key(name), state),
    scope: (name, from = 0, to = 1) => createContext(host, [...path, name], start + width * from, width * (to - from)),
    map: <Shared, Item, Output>(task: Task<Shared, Item, Output>, shared: Shared, items: readonly Item[]) =>
      host.map({ path: [...path, task.name], task, shared, items, progress }) as Promise<Output[]>,
  };
}

/** Runs task number `index` of a map call. Its output depends on nothing else, whoever runs it. */
export async function runTask(
  host: Host,
  { path, task, shared }: Pick<MapCall, 'path' | 'task' | 'shared'>,
  item: unknown,
  index: number,
): Promise<unknown> {
  return task.run(shared, item, createContext(host, [...path, String(index)]));
}

/** A `map` that runs the tasks one after another on the calling thread. */
export async function mapInPlace(host: Host, call: MapCall): Promise<unknown[]> {
  const outputs: unknown[] = [];
  for (const [index, item] of call.items.entries()) {
    const progress = (fraction: number): void => call.progress((index + fraction) / call.items.length);
    outputs.push(await runTask(withProgress(host, progress), call, item, index));
    progress(1);
  }
  return outputs;
}

function withProgress(host: Host, progress: Host['progress']): Host {
  const inner: Host = {
    seed: host.seed,
    precision: host.precision,
    progress,
    loss: (series, iteration, loss) => host.loss(series, iteration, loss),
    warn: (warning) => host.warn(warning),
    restore: (key) => host.restore(key),
    checkpoint: (key, state) => host.checkpoint(key, state),
    map: (call) => mapInPlace(inner, call),
  };
  return inner;
}
