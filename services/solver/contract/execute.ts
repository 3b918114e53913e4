import type { Json, Value } from '../../core/data/value.js';
import { FactordError } from '../../core/errors.js';
import { bindInputs, VALUES } from './bind.js';
import { createContext, type Host } from './context.js';
import type { Given } from './inputs.js';
import type { Implementation, Method, Result } from './spec.js';

/** Runs a method with the parameters that `planRun` resolved. */
export async function executeMethod(
  { spec, load }: Method,
  given: Given<Value>,
  params: Record<string, Json>,
  host: Host,
): Promise<Result> {
  const inputs = bindInputs(spec, given, VALUES) as Parameters<Implementation['run']>[0];
  const result = await (await load()).run(inputs, params, createContext(host));
  refuseOverflow(result);
  return result;
}

/** The last line of defence against a success made of NaN. A metric that is undefined must be null. */
function refuseOverflow({ artifacts, metrics }: Result): void {
  const isBroken = (value: Value): boolean =>
    value.kind === 'matrix' && value.data.values.length > 0 && !value.data.values.some(Number.isFinite);
  const broken =
    Object.keys(metrics).find((name) => typeof metrics[name] === 'number' && !Number.isFinite(metrics[name])) ??
    Object.keys(artifacts).find((name) => isBroken(artifacts[name]));
  if (broken) {
    throw new FactordError(
      'numerical_failure',
      `The result "${broken}" is not finite. Rescale the data or use float64.`,
    );
  }
}
