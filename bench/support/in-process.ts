/** Runs a method in this process, without the service around it. */
import type { Precision } from '../../services/core/data/matrix.js';
import { type Summary, summarize } from '../../services/core/data/summary.js';
import type { Json, Value } from '../../services/core/data/value.js';
import type { Host } from '../../services/solver/contract/context.js';
import type { Model } from '../../services/solver/contract/inputs.js';
import type { Result } from '../../services/solver/contract/spec.js';
import { timed } from './report.js';

/** A module as it is shipped. The loader that runs the benchmarks names every closure anew, which slows hot loops. */
const built = <Module>(path: string): Promise<Module> => import(new URL(`../../dist/${path}`, import.meta.url).href);

const [{ findMethod, planRun }, { mapInPlace }, { executeMethod }, { attachControl }] = await Promise.all([
  built<typeof import('../../services/solver/catalog.js')>('services/solver/catalog.js'),
  built<typeof import('../../services/solver/contract/context.js')>('services/solver/contract/context.js'),
  built<typeof import('../../services/solver/contract/execute.js')>('services/solver/contract/execute.js'),
  built<typeof import('../../services/solver/native/addon.js')>('services/solver/native/addon.js'),
]);

export interface TimedRun extends Result {
  seconds: number;
  cpuSeconds: number;
  losses: { series: string; iteration: number; loss: number; seconds: number }[];
}

function summarizeInput(input: Value | Model): Summary | Model<Summary> {
  if (input.kind !== 'model') return summarize(input);
  const artifacts = Object.entries(input.artifacts).map(([name, value]) => [name, summarize(value)]);
  return { ...input, artifacts: Object.fromEntries(artifacts) };
}

/** The median of three runs after a first. A solver's threads last, so its runs meet compiled code, as these do. */
export async function runWarm(...request: Parameters<typeof runInProcess>): Promise<TimedRun> {
  const runs: TimedRun[] = [];
  for (let i = 0; i < 4; i++) runs.push(await runInProcess(...request));
  return runs.slice(1).sort((a, b) => a.seconds - b.seconds)[1];
}

export async function runInProcess(
  name: string,
  inputs: Record<string, Value | Value[] | Model>,
  params: Record<string, Json>,
  { seed = 1, threads = 1, precision }: { seed?: number; threads?: number; precision?: Precision } = {},
): Promise<TimedRun> {
  const method = findMethod(name);
  const summaries = Object.entries(inputs).map(([key, input]) => [
    key,
    Array.isArray(input) ? input.map(summarize) : summarizeInput(input),
  ]);
  const plan = planRun(method.spec, Object.fromEntries(summaries), params, precision);
  await method.load();
  attachControl(Int32Array.of(0, threads));
  const losses: TimedRun['losses'] = [];
  const [start, cpuBefore] = [performance.now(), process.cpuUsage()];
  const host: Host = {
    seed,
    precision: plan.precision,
    progress() {},
    loss: (series, iteration, loss) =>
      losses.push({ series, iteration, loss, seconds: (performance.now() - start) / 1000 }),
    warn() {},
    restore: () => undefined,
    checkpoint() {},
    map: (call) => mapInPlace(host, call),
  };
  const { result, seconds } = await timed(() => executeMethod(method, inputs, plan.params, host));
  const { user, system } = process.cpuUsage(cpuBefore);
  return { ...result, seconds, cpuSeconds: (user + system) / 1e6, losses };
}
