/** What every operation is given. REST and gRPC build it alike, and hold no rule of their own. */
import type { Static, TSchema } from 'typebox';
import { type Failure, toFailure } from '../../core/failure.js';
import type { Log } from '../../core/log.js';
import { conform } from '../../core/schema.js';
import { DEFAULT_PROJECT } from '../../core/store/ids.js';
import type { Store } from '../../core/store/store.js';
import type { FileThreads } from '../files/pool.js';

export interface Caller {
  projectId: string;
}

export interface Service {
  store: Store;
  files: FileThreads;
  /** Aborts when the server begins to stop. Waits and event streams then end early, and their clients come back. */
  closing: AbortSignal;
}

export interface Call extends Service {
  caller: Caller;
  /** Aborts when the client has gone. */
  signal: AbortSignal;
}

export async function beginCall(service: Service, signal: AbortSignal): Promise<Call> {
  return { ...service, signal, caller: { projectId: DEFAULT_PROJECT } };
}

/** A request checked against its schema, with the defaults filled in. */
export function readRequest<S extends TSchema>(schema: S, request: unknown): Static<S> {
  return conform(schema, request, '') as Static<S>;
}

/** What the client is told of an error. One that is not its fault is logged in full. */
export function reportError(log: Log, error: unknown): Failure {
  const failure = toFailure(error);
  if (['internal', 'unavailable', 'storage_full'].includes(failure.code)) log.error({ err: error }, failure.detail);
  return failure;
}
