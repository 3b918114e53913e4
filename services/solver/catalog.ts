/** The list of methods. It loads no native code, and is all that the API sees of the solver. */
import { FactordError } from '../core/errors.js';
import { quote, suggest } from '../core/wording.js';
import type { Method } from './contract/spec.js';

export { checkInputNames } from './contract/bind.js';
export type { Given, InputSpec, Model } from './contract/inputs.js';
export { param } from './contract/params.js';
export { conformParams, type Plan, planRun } from './contract/plan.js';
export type { Example, Method, MethodSpec } from './contract/spec.js';

export const CATALOG: readonly Method[] = [];

export function findMethod(name: string): Method {
  const found = CATALOG.find(({ spec }) => spec.name === name);
  if (found) return found;
  const names = CATALOG.map(({ spec }) => spec.name);
  throw new FactordError('not_found', `There is no method ${quote(name)}. ${suggest(name, names)}`);
}
