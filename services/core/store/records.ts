/** Rows with the shapes of their JSON columns. */
import type { Precision } from '../data/matrix.js';
import type { Summary } from '../data/summary.js';
import type { Json } from '../data/value.js';
import type { Warning } from '../errors.js';
import type { Failure } from '../failure.js';
import type { Dataset, Run, RunStatus } from './generated/client.js';

export type { RunStatus };

type With<Row, Columns> = Omit<Row, keyof Columns> & Columns;

export type DatasetRecord = With<
  Dataset,
  { readOptions: Record<string, Json>; summary: Summary; detected: Record<string, Json>; warnings: Warning[] }
>;

/** A dataset, a part of one, a run's artifact or, as a model, a whole run. */
export type Reference = string | { ref: string; transpose?: boolean; name?: string };
export type References = Record<string, Reference | Reference[]>;

/** What it takes to make an input again, kept in case it is deleted. */
export type Source =
  | { id: string; filename: string | null; sha256: string; read_options: Record<string, Json> }
  | { id: string; request: Repeatable };

/** The part of a run's request that decides its result. */
export interface Repeatable {
  method: string;
  inputs: References;
  params: Record<string, Json>;
  seed: number;
  precision: Precision | null;
}

export interface Engine {
  version: string;
  kernels: string;
}

export interface StoredResult {
  blob: string;
  metrics: Record<string, Json>;
  artifacts: { name: string; summary: Summary; formats: string[] }[];
  figures: string[];
}

export type RunRecord = With<
  Run,
  {
    inputs: References;
    sources: Source[];
    params: Record<string, Json>;
    precision: Precision | null;
    labels: Record<string, string>;
    warnings: Warning[];
    error: Failure | null;
    engine: Engine | null;
    webhookStatus: 'pending' | 'delivered' | 'failed' | null;
    result: StoredResult | null;
  }
>;

export interface LossPoint {
  series: string;
  iteration: number;
  loss: number;
  /** Since the run first started. */
  seconds: number;
}

export type EventBody =
  | { type: 'status'; status: RunStatus; attempts: number; error?: Failure }
  | { type: 'progress'; fraction: number }
  | { type: 'losses'; losses: LossPoint[] }
  | { type: 'warning'; warning: Warning };

export type RunEvent = EventBody & { sequence: number; at: string };

export const asDataset = (row: Dataset): DatasetRecord => row as unknown as DatasetRecord;
export const asRun = (row: Run): RunRecord => row as unknown as RunRecord;

export const UNFINISHED: RunStatus[] = ['queued', 'running'];
export const hasEnded = ({ status }: { status: RunStatus }): boolean => !UNFINISHED.includes(status);

/** A finished batch is a list of these. Warnings travel with the output, so that they appear in the tasks' order. */
export interface TaskOutput {
  index: number;
  output: unknown;
  warnings: Warning[];
}
