/** The declaration of a method. Validation, OpenAPI, CLI flags, the dashboard's form and the reference derive from it. */
import type { Figure } from '../../core/data/figure.js';
import type { Precision } from '../../core/data/matrix.js';
import type { NumbersSummary } from '../../core/data/summary.js';
import type { Json, Value } from '../../core/data/value.js';
import type { Context, Task } from './context.js';
import type { InputSpecs, InputSummaries, Inputs } from './inputs.js';
import type { ParamSchemas, Params } from './params.js';

/** What is known of a run before any data is read. */
export interface Request<I extends InputSpecs, P extends ParamSchemas> {
  inputs: InputSummaries<I>;
  params: Params<P>;
  precision: Precision;
  /** The bytes that the largest solver has, if one is alive. */
  memoryLimit?: number;
}

/** A small request that runs. An input that is a model is the example of the method it names. */
export interface Example {
  inputs: Record<string, Value | Value[] | { kind: 'model'; method: string }>;
  params: Record<string, Json>;
}

export interface MethodSpec<I extends InputSpecs = InputSpecs, P extends ParamSchemas = ParamSchemas> {
  name: string;
  /** One line, for lists. */
  summary: string;
  description: string;
  /** The first input is the main one: it sets the default precision, and the CLI's first file goes to it. */
  inputs: I;
  params: P;
  /** Descriptions by name. A name such as `W{layer}` stands for a numbered family. */
  artifacts: Record<string, string>;
  metrics: Record<string, string>;
  figures: Record<string, string>;
  /** Both by default. A request for one that is not listed is refused. */
  precisions?: readonly Precision[];
  /** A method that takes moments rather than minutes; it does not wait behind long fits. */
  quick?: boolean;
  /**
   * Refuses impossible settings before the run is queued, and returns the parameters that depend on the data.
   * Applied to its own result, it must change nothing.
   */
  resolve?(request: Request<I, P>): Partial<Params<P>> | undefined;
  /** Peak bytes of the run, its inputs included. */
  memory(request: Request<I, P>): number;
  example(): Example;
}

export function defineSpec<const I extends InputSpecs, P extends ParamSchemas>(
  spec: MethodSpec<I, P>,
): MethodSpec<I, P> {
  return spec;
}

export type InputsOf<S> = S extends MethodSpec<infer I, infer _P> ? Inputs<I> : never;
export type ParamsOf<S> = S extends MethodSpec<infer _I, infer P> ? Params<P> : never;

export interface Result {
  artifacts: Record<string, Value>;
  metrics: Record<string, Json>;
  figures: Record<string, Figure>;
}

/** The exports of a method's run module. It must leave its inputs unchanged: workers cache and share them. */
export interface Implementation<I extends InputSpecs = InputSpecs, P extends ParamSchemas = ParamSchemas> {
  run(inputs: Inputs<I>, params: Params<P>, context: Context): Result | Promise<Result>;
  /** Every task that `run` passes to `context.map`, so that another worker can find it by name. */
  tasks?: readonly Task<never, never, unknown>[];
}

export interface Method {
  spec: MethodSpec;
  load(): Promise<Implementation>;
}

/** A catalog line. The implementation loads on first use, which keeps native code out of the API. */
export function method<I extends InputSpecs, P extends ParamSchemas>(
  spec: MethodSpec<I, P>,
  load: () => Promise<Implementation<NoInfer<I>, NoInfer<P>>>,
): Method {
  return { spec, load } as unknown as Method;
}

/** Bytes that a matrix or graph takes in memory, for memory estimates. */
export function storedBytes({ sparse, stored, shape }: NumbersSummary, precision: Precision): number {
  const value = precision === 'float32' ? 4 : 8;
  return sparse ? stored * (value + 4) + 4 * shape[0] : stored * value;
}
