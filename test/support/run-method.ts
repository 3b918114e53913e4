/** Runs methods in memory, through the same planning and binding as the service. */
import { summarize } from '../../services/core/data/summary.js';
import { FactordError } from '../../services/core/errors.js';
import { findMethod, planRun } from '../../services/solver/catalog.js';
import { createContext, mapInPlace } from '../../services/solver/contract/context.js';
import { executeMethod } from '../../services/solver/contract/execute.js';

/** A host that records what it is told. With `checkpoints` (a Map) it saves at every offer and restores from it. */
export function memoryHost({
  seed = 1,
  precision = 'float64',
  checkpoints = null,
  cancelAfter = Infinity,
  map = mapInPlace,
} = {}) {
  const host = {
    seed,
    precision,
    losses: [],
    warnings: [],
    fractions: [],
    progress(fraction) {
      if (host.fractions.push(fraction) > cancelAfter) throw new FactordError('cancelled', 'The run was cancelled.');
    },
    loss: (series, iteration, loss) => host.losses.push({ series, iteration, loss }),
    warn: (warning) => host.warnings.push(warning),
    restore: (key) => structuredClone(checkpoints?.get(key)),
    checkpoint: (key, state) => checkpoints?.set(key, structuredClone(state())),
    map: (call) => map(host, call),
  };
  return host;
}

/** A context for calling one stage of a method directly. */
export const testContext = (options = {}) => createContext(memoryHost(options));

const mapValues = (object, change) => Object.fromEntries(Object.entries(object).map(([key, x]) => [key, change(x)]));

function summarizeInput(input) {
  if (input === undefined) return undefined;
  if (Array.isArray(input)) return input.map((item) => ({ ...summarize(item), name: item.name }));
  return input.kind === 'model' ? { ...input, artifacts: mapValues(input.artifacts, summarize) } : summarize(input);
}

/** The result, with what the run reported. It serves as the `model` input of another run. */
export async function runMethod(name, inputs, params = {}, options = {}) {
  const method = findMethod(name);
  const plan = planRun(method.spec, mapValues(inputs, summarizeInput), params, options.precision);
  const host = memoryHost({ ...options, precision: plan.precision });
  const result = await executeMethod(method, inputs, plan.params, host);
  const { losses, warnings, fractions } = host;
  return { kind: 'model', method: name, ...plan, ...result, losses, warnings, fractions };
}

/** The inputs of a method's example, with each model fitted. */
export async function exampleInputs(name) {
  const { inputs } = findMethod(name).spec.example();
  for (const [key, input] of Object.entries(inputs)) {
    if (input.kind !== 'model') continue;
    const { params } = findMethod(input.method).spec.example();
    inputs[key] = await runMethod(input.method, await exampleInputs(input.method), params);
  }
  return inputs;
}
