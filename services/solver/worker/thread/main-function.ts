/** Runs a method's main function, and hands its map calls to the main thread. */
import { summarize } from '../../../core/data/summary.js';
import type { Value } from '../../../core/data/value.js';
import { fromThrown } from '../../../core/failure.js';
import { formatsFor } from '../../../core/formats/write/index.js';
import type { Entries } from '../../../core/store/container.js';
import { unpack } from '../../../core/store/packed.js';
import type { TaskOutput } from '../../../core/store/records.js';
import { mapInputs, type StoredInput } from '../../../core/store/references.js';
import { packResult, transposeValue, unpackValue } from '../../../core/store/values.js';
import { findMethod } from '../../catalog.js';
import { type Host, type MapCall, mapInPlace } from '../../contract/context.js';
import { executeMethod } from '../../contract/execute.js';
import { locationKey, type MainOutcome, type MainUnit, type ToThread } from '../protocol.js';
import { openSpilled } from '../spill.js';
import { isSet, post } from './channel.js';
import type { Recorder } from './recorder.js';
import { share } from './sharing.js';

type Reply = ToThread & { type: 'map-progress' | 'mapped' };

interface OpenCall {
  call: MapCall;
  reply?: Reply & { type: 'mapped' };
  resolve(outputs: unknown[]): void;
  reject(error: Error): void;
}

export class MainFunction {
  private readonly host: Host;
  private readonly open = new Map<number, OpenCall>();
  private readonly paths = new Set<string>();
  private received = 0;
  private isOver = false;

  constructor(
    private readonly unit: MainUnit,
    private readonly recorder: Recorder,
  ) {
    this.host = recorder.mainHost((call) => this.map(call));
  }

  async run(): Promise<MainOutcome> {
    const { run, inputs, params } = this.unit;
    const given = mapInputs(inputs, (input) => this.valueOf(input));
    const executing = executeMethod(findMethod(run.method), given, params, this.host);
    const { artifacts, metrics, figures } = await executing.finally(() => {
      this.isOver = true;
    });
    const listed = Object.entries(artifacts).map(([name, value]) => ({
      name,
      summary: summarize(value),
      formats: formatsFor(value),
    }));
    return {
      entries: packResult(artifacts, figures),
      result: { metrics, artifacts: listed, figures: Object.keys(figures) },
    };
  }

  receive(reply: Reply): void {
    const open = this.open.get(reply.id);
    if (!open) return;
    if (reply.type === 'map-progress') {
      this.showProgress(open.call, reply.fraction);
      return;
    }
    open.reply = reply;
    this.received++;
    this.deliverSoon();
  }

  private valueOf(input: StoredInput): Value {
    const { inputs, data, spilled } = this.unit;
    const onDisk = [...spilled].find(([name]) => inputs[name] === input)?.[1];
    const value = unpackValue(onDisk ? openSpilled(onDisk) : (data.get(locationKey(input)) as Entries), input.path);
    return input.transpose ? transposeValue(value) : value;
  }

  private map(call: MapCall): Promise<unknown[]> {
    const { path, task, shared, items } = call;
    if (items.length <= 1) return mapInPlace(this.host, call);
    // Finished tasks are stored by path, so a second call with the same one would be given the first one's outputs.
    if (this.paths.has(path.join('\n')))
      throw new Error(`${path.join('/')} is mapped twice: use a scope for each call.`);
    const id = this.paths.add(path.join('\n')).size;
    this.recorder.flush();
    post({
      type: 'map',
      id,
      call: { path, task: task.name, count: items.length, shared: share(shared), items: share(items) },
    });
    const outputs = new Promise<unknown[]>((resolve, reject) => this.open.set(id, { call, resolve, reject }));
    outputs.catch(() => {}); // The method may be awaiting another call when this one fails.
    this.deliverSoon();
    return outputs;
  }

  private inOrder(tasks: TaskOutput[]): unknown[] {
    const byIndex: TaskOutput[] = [];
    for (const task of tasks) byIndex[task.index] = task;
    for (const warning of byIndex.flatMap(({ warnings }) => warnings)) this.host.warn(warning);
    return byIndex.map(({ output }) => output);
  }

  private showProgress(call: MapCall, fraction: number): void {
    try {
      call.progress(fraction);
    } catch (error) {
      if (!isSet('cancel')) throw error;
    }
  }

  /**
   * Calls that run side by side return in the order in which they were made, one a turn of the event loop, so that
   * the method cannot tell which was quicker. The loop turns only once the method has nothing left to compute.
   */
  private deliverSoon(): void {
    setImmediate(() => {
      const [first] = this.open;
      if (!first || this.isOver) return;
      const [id, { call, reply, resolve, reject }] = first;
      if (!reply) return post({ type: 'waiting', received: this.received });
      this.open.delete(id);
      this.deliverSoon();
      if (reply.failure) return reject(fromThrown(reply.failure));
      this.showProgress(call, 1);
      resolve(this.inOrder(reply.batches.flatMap((batch) => unpack<TaskOutput[]>(batch))));
    });
  }
}
