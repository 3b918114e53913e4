/** What every operation is given. REST and gRPC build it alike, and hold no rule of their own. */
import type { Static, TSchema } from 'typebox';
import { FactordError } from '../../core/errors.js';
import { type Failure, toFailure } from '../../core/failure.js';
import type { Log } from '../../core/log.js';
import { conform } from '../../core/schema.js';
import type { Store } from '../../core/store/store.js';
import type { Caller, Credentials, Gate } from '../access/gate.js';
import type { FileThreads } from '../files/pool.js';
import type { Metrics } from '../metrics.js';

export interface Service {
  store: Store;
  files: FileThreads;
  gate: Gate;
  metrics: Metrics;
  /** Aborts when the server begins to stop. Waits and event streams then end early, and their clients come back. */
  closing: AbortSignal;
}

export interface Call extends Service {
  caller: Caller;
  /** Aborts when the client has gone. */
  signal: AbortSignal;
}

export async function beginCall(service: Service, credentials: Credentials, signal: AbortSignal): Promise<Call> {
  return { ...service, signal, caller: await service.gate.admit(credentials) };
}

/** The first line of every operation that creates, changes or deletes. */
export function requireWriter({ caller }: Call): void {
  if (caller.readOnly) throw new FactordError('forbidden', 'This key is read-only. Use one made without --read-only.');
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
