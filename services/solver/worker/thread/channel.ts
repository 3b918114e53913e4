/** A compute thread's end of the line to the main thread. */
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { FactordError } from '../../../core/errors.js';
import { CONTROL, type FromThread, type ThreadData } from '../protocol.js';

export const port = parentPort as MessagePort;
export const { control, checkpointSeconds } = workerData as ThreadData;

export function post(message: FromThread, transfer: ArrayBuffer[] = []): void {
  port.postMessage(message, transfer);
}

export const isSet = (flag: keyof typeof CONTROL): boolean => Atomics.load(control, CONTROL[flag]) !== 0;

export function set(flag: keyof typeof CONTROL): void {
  Atomics.store(control, CONTROL[flag], 1);
}

export function throwIfCancelled(): void {
  if (isSet('cancel')) throw new FactordError('cancelled', 'The run was cancelled.');
}
