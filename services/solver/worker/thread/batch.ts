import { toThrown } from '../../../core/failure.js';
import { packedBytes, snapshot, unpack } from '../../../core/store/packed.js';
import type { TaskOutput } from '../../../core/store/records.js';
import { collectYoung, dropped } from '../../../core/threads.js';
import { findMethod } from '../../catalog.js';
import { type MapCall, runTask } from '../../contract/context.js';
import type { BatchOutcome, BatchUnit, CallData } from '../protocol.js';
import { isSet, throwIfCancelled } from './channel.js';
import type { Recorder } from './recorder.js';

type Call = Omit<MapCall, 'progress'> & { bytes: number };

/** Kept from batch to batch, so that tasks meet the same objects and whatever they have cached on them. */
let current: Call | undefined;

export function forgetCall(): void {
  dropped(current?.bytes ?? 0);
  current = undefined;
}

async function openCall(method: string, { path, task: name, shared, items }: CallData): Promise<Call> {
  forgetCall();
  const { tasks = [] } = await findMethod(method).load();
  const task = tasks.find((candidate) => candidate.name === name) as MapCall['task'] | undefined;
  if (!task) throw new Error(`${method} maps the task "${name}", but does not export it in \`tasks\`.`);
  return { path, task, shared: unpack(shared), items: unpack(items), bytes: packedBytes([shared, items]) };
}

/** Runs tasks until one fails, the time is up or the solver drains. The main thread hands out the rest again. */
export async function runBatch(unit: BatchUnit, recorder: Recorder): Promise<BatchOutcome> {
  if (unit.call) current = await openCall(unit.run.method, unit.call);
  const call = current as Call;
  const start = performance.now();
  const elapsed = (): number => (performance.now() - start) / 1000;
  const finished: TaskOutput[] = [];
  let failure: BatchOutcome['failure'];
  for (const [position, index] of unit.indices.entries()) {
    const warnings: TaskOutput['warnings'] = [];
    const host = recorder.taskHost(index, warnings, (fraction) => (position + fraction) / unit.indices.length);
    try {
      const output = await runTask(host, call, call.items[index], index);
      throwIfCancelled();
      finished.push({ index, output, warnings });
    } catch (error) {
      if (!isSet('cancel')) failure = { index, thrown: toThrown(error) };
      break;
    }
    collectYoung();
    if (elapsed() > unit.seconds || isSet('drain')) break;
  }
  return { indices: finished.map(({ index }) => index), outputs: snapshot(finished), seconds: elapsed(), failure };
}
