/** A file thread. Each job has a port of its own, and sends one item for each message that it receives there. */
import { on } from 'node:events';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { type Thrown, toThrown } from '../../core/failure.js';
import { openBlobs } from '../../core/store/blobs/blobs.js';
import { blocksOf } from '../../core/store/packed.js';
import { JOBS, type Jobs } from './jobs.js';

export interface Order {
  name: keyof Jobs;
  job: unknown;
  port: MessagePort;
}

export type Item = { value: unknown } | { end: true } | { thrown: Thrown };

/** Well below the 4 MiB that a gRPC client accepts by default. */
const CHUNK_BYTES = 2 ** 20;

const blobs = await openBlobs(workerData);

async function* itemsOf({ name, job }: Order): AsyncGenerator<Item> {
  try {
    for await (const value of JOBS[name](blobs, job as never)) {
      if (!(value instanceof Uint8Array)) yield { value };
      // A view would take all of its buffer along.
      else for (const block of blocksOf(value, CHUNK_BYTES)) yield { value: block.slice() };
    }
    yield { end: true };
  } catch (error) {
    yield { thrown: toThrown(error) };
  }
}

async function serve(order: Order): Promise<void> {
  const { port } = order;
  const items = itemsOf(order);
  const requests = on(port, 'message');
  port.once('close', () => requests.return?.());
  for await (const _ of requests) {
    const { value: item, done } = await items.next();
    if (done) break;
    port.postMessage(
      item,
      'value' in item && item.value instanceof Uint8Array ? [item.value.buffer as ArrayBuffer] : [],
    );
  }
  await items.return(undefined);
}

parentPort?.on('message', serve);
