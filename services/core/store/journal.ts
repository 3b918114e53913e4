/** What a running attempt writes down. Every write is fenced by the attempt, and does no harm if repeated. */
import type { Warning } from '../errors.js';
import { type Database, json, type Queries } from './database.js';
import { appendEvents } from './events.js';
import type { Attempt } from './lifecycle.js';
import type { EventBody, LossPoint } from './records.js';

export interface Report {
  fraction?: number;
  losses: LossPoint[];
  warnings: Warning[];
}

interface Reported {
  progress: number;
  warnings: Warning[];
}

const MAX_WARNINGS = 100;
const LOSSES_PER_EVENT = 500;

/** Does `write` under the run's row lock, if the attempt still owns the run; otherwise returns undefined. */
export function fenced<T>(
  db: Database,
  { runId, number }: Attempt,
  write: (tx: Queries, reported: Reported) => Promise<T>,
): Promise<T | undefined> {
  return db.$transaction(async (tx) => {
    const [run] = await tx.$queryRaw<Reported[]>`
      SELECT progress, warnings FROM runs
      WHERE id = ${runId} AND attempts = ${number} AND status = 'running' FOR NO KEY UPDATE`;
    return run && write(tx, run);
  });
}

/** Records what is new in the report, as a resumed run says some things twice. False if the run is no longer owned. */
export async function recordReport(db: Database, attempt: Attempt, report: Report): Promise<boolean> {
  const { runId } = attempt;
  const written = await fenced(db, attempt, async (tx, reported) => {
    const warnings = newWarnings(reported.warnings, report.warnings);
    const fraction = Math.max(reported.progress, report.fraction ?? 0);
    const events: EventBody[] = warnings.map((warning) => ({ type: 'warning', warning }));
    const losses = await insertLosses(tx, runId, report.losses);
    while (losses.length > 0) events.push({ type: 'losses', losses: losses.splice(0, LOSSES_PER_EVENT) });
    if (fraction > reported.progress) events.push({ type: 'progress', fraction });
    if (fraction > reported.progress || warnings.length > 0) {
      const data = { progress: fraction, warnings: json([...reported.warnings, ...warnings]) };
      await tx.run.updateMany({ where: { id: runId }, data });
    }
    await appendEvents(tx, runId, events);
    return true;
  });
  return written ?? false;
}

function newWarnings(known: readonly Warning[], reported: readonly Warning[]): Warning[] {
  const distinct = new Map([...known, ...reported].map((warning) => [`${warning.code} ${warning.message}`, warning]));
  return [...distinct.values()].slice(known.length, MAX_WARNINGS);
}

async function insertLosses(tx: Queries, runId: string, points: readonly LossPoint[]): Promise<LossPoint[]> {
  if (points.length === 0) return [];
  return tx.$queryRaw<LossPoint[]>`
    INSERT INTO losses (run_id, series, iteration, loss, seconds)
    SELECT ${runId}, * FROM json_to_recordset(${JSON.stringify(points)}::text::json)
      AS point (series text, iteration int, loss float8, seconds float8)
    ON CONFLICT DO NOTHING RETURNING series, iteration, loss, seconds`;
}

export interface SavedCheckpoint {
  key: string;
  call: string;
  task: number;
  blob: string;
}

/** Returns the blobs that are now of no use, or undefined if the run is no longer owned. */
export function recordCheckpoint(
  db: Database,
  attempt: Attempt,
  saved: SavedCheckpoint,
): Promise<string[] | undefined> {
  const { runId } = attempt;
  return fenced(db, attempt, async (tx) => {
    const where = { runId_key: { runId, key: saved.key } };
    const previous = await tx.checkpoint.findUnique({ where });
    await tx.checkpoint.upsert({ where, create: { runId, ...saved }, update: saved });
    await forgiveCrashes(tx, runId);
    return previous && previous.blob !== saved.blob ? [previous.blob] : [];
  });
}

export interface FinishedBatch {
  /** Also the name of its entry in the blob. */
  id: string;
  call: string;
  indices: number[];
}

/** As `recordCheckpoint`, for finished tasks, whose checkpoints are now of no use. */
export function recordBatches(
  db: Database,
  attempt: Attempt,
  batches: readonly FinishedBatch[],
  blob: string,
): Promise<string[] | undefined> {
  const { runId } = attempt;
  return fenced(db, attempt, async (tx) => {
    const ids = batches.map(({ id }) => id);
    await tx.batch.deleteMany({ where: { id: { in: ids } } });
    await tx.batch.createMany({ data: batches.map(({ id, call, indices }) => ({ id, runId, call, indices, blob })) });
    await forgiveCrashes(tx, runId);
    const obsolete = await tx.$queryRaw<{ blob: string }[]>`
      DELETE FROM checkpoints saved USING batches
      WHERE batches.id = ANY(${ids}::text[]) AND saved.run_id = ${runId}
        AND saved.call = batches.call AND saved.task = ANY(batches.indices)
      RETURNING saved.blob`;
    return obsolete.map((row) => row.blob);
  });
}

/** A run that gets further between crashes will finish, however often its machines fail. */
async function forgiveCrashes(tx: Queries, id: string): Promise<void> {
  await tx.run.updateMany({ where: { id, crashes: { gt: 0 } }, data: { crashes: 0 } });
}
