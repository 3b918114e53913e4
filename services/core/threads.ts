import { totalmem } from 'node:os';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { type ResourceLimits, Worker } from 'node:worker_threads';
import { PACKAGE_ROOT } from './package.js';

/** Starts the compiled module at `path` in services/. A thread cannot run TypeScript, so it always comes from dist/. */
export function startThread(path: string, workerData: unknown, limits: ResourceLimits = {}): Worker {
  const resourceLimits = { maxOldGenerationSizeMb: Math.floor(machineMemory() / 2 ** 21), ...limits };
  return new Worker(join(PACKAGE_ROOT, 'dist/services', path), { workerData, resourceLimits });
}

/** The bytes of memory of this machine, or of this container. */
export function machineMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
}

/**
 * V8 would collect a small heap whenever it or its arrays have grown by 8 MB, and each time take up to 100 ms from a
 * core that is computing. This holds for every thread of the process.
 */
export function collectLessOften(): void {
  setFlagsFromString('--heap-growing-percent=200');
}

const COLLECT_AFTER_BYTES = 2 ** 27;
let droppedBytes = 0;
type Collect = (options?: { type: 'minor' }) => void;
let collect: Collect | undefined;

function collector(): Collect {
  if (!collect) setFlagsFromString('--expose-gc');
  collect ??= runInNewContext('gc') as Collect;
  return collect;
}

/**
 * Notes that this thread has let go of large arrays. An idle thread never collects its garbage, and shared buffers
 * put no pressure on the collector, so without this their memory would stay taken.
 */
export function dropped(bytes: number): void {
  droppedBytes += bytes;
  if (droppedBytes < COLLECT_AFTER_BYTES) return;
  droppedBytes = 0;
  setTimeout(collector(), 10).unref();
}

const COLLECT_YOUNG_MS = 100;
let youngCollectedAt = 0;

/**
 * For moments when recent arrays have just died. Freeing them takes under a millisecond; left alone, they soon set
 * off a collection of the whole heap.
 */
export function collectYoung(): void {
  if (performance.now() - youngCollectedAt < COLLECT_YOUNG_MS) return;
  collector()({ type: 'minor' });
  youngCollectedAt = performance.now();
}
