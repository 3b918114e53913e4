/**
 * What passes between a solver's main thread and a compute thread. A thread does one unit of work at a time: the main
 * function of a method, or a batch of its tasks. All data passes in packed form, which the main thread never opens.
 */
import type { Precision } from '../../core/data/matrix.js';
import type { Json } from '../../core/data/value.js';
import type { Thrown } from '../../core/failure.js';
import type { Entries } from '../../core/store/container.js';
import type { Report } from '../../core/store/journal.js';
import type { Packed } from '../../core/store/packed.js';
import type { StoredResult } from '../../core/store/records.js';
import type { InputsOf, StoredInput } from '../../core/store/references.js';
import type { Spilled } from './spill.js';

/** Positions in the shared integers through which a busy thread is steered. The kernels read the first two. */
export const CONTROL = { cancel: 0, threads: 1, drain: 2, saving: 3 } as const;

/** What every unit of one run needs to know. */
export interface RunSettings {
  method: string;
  seed: number;
  precision: Precision;
  /** Milliseconds since 1970. */
  startedAt: number;
  memoryBytes: number;
}

export interface CallData {
  path: readonly string[];
  task: string;
  count: number;
  shared: Packed;
  items: Packed;
}

interface UnitBase {
  run: RunSettings;
  checkpoints: Map<string, Packed>;
}

export interface MainUnit extends UnitBase {
  type: 'main';
  params: Record<string, Json>;
  inputs: InputsOf<StoredInput>;
  /** By `locationKey`. */
  data: Map<string, Entries>;
  /** The inputs that stay on disk, by name. */
  spilled: Map<string, Spilled>;
}

export interface BatchUnit extends UnitBase {
  type: 'batch';
  callId: string;
  /** Left out for a thread that has it from its last batch. */
  call?: CallData;
  indices: number[];
  /** No further task begins after this time. */
  seconds: number;
}

export type Unit = MainUnit | BatchUnit;

export type ToThread =
  | Unit
  | { type: 'map-progress'; id: number; fraction: number }
  | { type: 'mapped'; id: number; batches: Packed[]; failure?: Thrown }
  | { type: 'forget-call' };

export interface MainOutcome {
  entries: Entries;
  result: Omit<StoredResult, 'blob'>;
}

export interface BatchOutcome {
  /** The tasks that finished, and their `TaskOutput`s. */
  indices: number[];
  outputs: Packed;
  seconds: number;
  failure?: { index: number; thrown: Thrown };
}

/** What a unit says while it runs. */
export type Message =
  | { type: 'report'; report: Report }
  | { type: 'checkpoint'; key: string; task: number; state: Packed }
  | { type: 'map'; id: number; call: CallData }
  /** The main function has only its map calls to wait for, after receiving the outputs of `received` of them. */
  | { type: 'waiting'; received: number };

export type FromThread =
  | Message
  | { type: 'ready'; kernels: string }
  | { type: 'done'; outcome: MainOutcome | BatchOutcome }
  | { type: 'failed'; thrown: Thrown };

export interface ThreadData {
  control: Int32Array;
  checkpointSeconds: number;
}

export const locationKey = ({ blob, path }: { blob: string; path: string[] }): string => JSON.stringify([blob, path]);
