/** Threads that parse, format and draw. A job computes only as far as its reader has come. */
import { on } from 'node:events';
import { availableParallelism } from 'node:os';
import { MessageChannel, type Worker } from 'node:worker_threads';
import { fromThrown } from '../../core/failure.js';
import type { BlobSettings } from '../../core/store/blobs/blobs.js';
import { startThread } from '../../core/threads.js';
import type { Item, Order } from './entry.js';
import type { JobOf, Jobs } from './jobs.js';

const MAX_THREADS = Math.min(Math.max(availableParallelism(), 4), 8);
/** Parsing occupies its thread, while a download mostly waits for the network. */
const INGEST_LOAD = 100;
/** A parser's garbage dies at once, so the default 48 MB for young objects would only add to an upload's memory. */
const HEAP = { maxYoungGenerationSizeMb: 6 };

interface FileThread {
  worker: Worker;
  load: number;
  died: Promise<never>;
}

export class FileThreads {
  private threads: FileThread[] = [];

  constructor(private readonly settings: BlobSettings) {
    this.start();
  }

  async *run<Name extends keyof Jobs>(name: Name, job: JobOf<Name>): AsyncGenerator<unknown, void> {
    const thread = this.choose();
    const load = name === 'ingest' ? INGEST_LOAD : 1;
    const { port1: port, port2 } = new MessageChannel();
    const items = on(port, 'message');
    port.once('close', () => items.return?.());
    thread.load += load;
    try {
      thread.worker.postMessage({ name, job, port: port2 } satisfies Order, [port2]);
      port.postMessage('next');
      for await (const [item] of items as AsyncIterable<[Item]>) {
        if ('thrown' in item) throw fromThrown(item.thrown);
        if ('end' in item) return;
        port.postMessage('next'); // The thread prepares the next item while this one is sent.
        yield item.value;
      }
      await thread.died;
    } finally {
      thread.load -= load;
      port.close();
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.threads.map(({ worker }) => worker.terminate()));
  }

  private choose(): FileThread {
    const [least] = this.threads.toSorted((a, b) => a.load - b.load);
    return least && (least.load === 0 || this.threads.length >= MAX_THREADS) ? least : this.start();
  }

  private start(): FileThread {
    const worker = startThread('api/files/entry.js', this.settings, HEAP);
    const died = new Promise<never>((_, reject) => {
      worker.on('error', reject).on('exit', () => reject(new Error('A file thread has ended.')));
    });
    const thread = { worker, load: 0, died };
    died.catch(() => {
      this.threads = this.threads.filter((other) => other !== thread);
    });
    this.threads.push(thread);
    return thread;
  }
}
