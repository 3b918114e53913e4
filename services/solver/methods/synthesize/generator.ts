import type { Precision } from '../../../core/data/matrix.js';
import type { Context } from '../../contract/context.js';
import type { ParamSchemas, Params } from '../../contract/params.js';
import type { Result } from '../../contract/spec.js';

/**
 * One `model` of `synthesize`: a file in generators/ and a line in its index. The catalog loads that file, so what
 * needs native code must be imported inside `generate`.
 */
export interface Generator<P extends ParamSchemas = ParamSchemas> {
  model: string;
  /** Completes "`model` gives …". */
  description: string;
  /** With their own defaults. Several models may use one name, each with its own meaning. */
  params: P;
  artifacts: Record<string, string>;
  metrics?: Record<string, string>;
  figures?: Record<string, string>;
  /** As in a method's spec: refuses impossible settings, and returns the parameters that depend on others. */
  resolve?(params: Params<P>): Partial<Params<P>> | undefined;
  memory(params: Params<P>, precision: Precision): number;
  generate(params: Params<P>, context: Context): Result | Promise<Result>;
}

export function defineGenerator<P extends ParamSchemas>(generator: Generator<P>): Generator {
  return generator as unknown as Generator;
}
