import type { Context } from '../../contract/context.js';
import type { ParamsOf, Result } from '../../contract/spec.js';
import { chooseGenerator, type synthesizeSpec } from './spec.js';

export async function run(_: unknown, params: ParamsOf<typeof synthesizeSpec>, context: Context): Promise<Result> {
  const { generator, own } = chooseGenerator(params);
  return generator.generate(own, context);
}
