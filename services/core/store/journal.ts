/** What a running attempt writes down. Every write is fenced by the attempt, and does no harm if repeated. */
import type { Warning } from '../errors.js';
import { type Database, json, type Queries } from './database.js';
import { appendEvents } from './events.js';
import { Prisma } from './generated/client.js';
import type { Attempt } from './lifecycle.js';
import { CHANNEL } from './notices.js';
import { asRun, type LossPoint } from './records.js';

export interface Report {
  fraction?: number;
  losses: LossPoint[];
  warnings: Warning[];
}

const MAX_WARNINGS = 100;
const LOSSES_PER_EVENT = 500;

/** Does `write` under the run's row lock, if the attempt still owns the run; otherwise returns undefined. */
export function fenced<T>(db: Database, attempt: Attempt, write: (tx: Queries) => Promise<T>): Promise<T | undefined> {
  return db.$transaction(async (tx) => {
    const [run] = await tx.$queryRaw<unknown[]>(lockIfOwned(attempt));
    return run ? write(tx) : undefined;
  });
}

function lockIfOwned({ runId, number }: Attempt): Prisma.Sql {
  return Prisma.sql`
    SELECT id, progress, last_sequence FROM runs
    WHERE id = ${runId} AND attempts = ${number} AND status = 'running' FOR NO KEY UPDATE`;
}

/** Records what is new in the report, as a resumed run says some things twice. False if the run is no longer owned. */
export async function recordReport(db: Database, attempt: Attempt, report: Report): Promise<boolean> {
  const { fraction = 0, losses, warnings } = report;
  if (warnings.length > 0) await fenced(db, attempt, (tx) => addWarnings(tx, attempt.runId, warnings));
  for (let at = 0; at === 0 || at < losses.length; at += LOSSES_PER_EVENT) {
    if (!(await addProgress(db, attempt, fraction, losses.slice(at, at + LOSSES_PER_EVENT)))) return false;
  }
  return true;
}

async function addWarnings(tx: Queries, id: string, reported: readonly Warning[]): Promise<void> {
  const known = asRun(await tx.run.findUniqueOrThrow({ where: { id } })).warnings;
  const distinct = new Map([...known, ...reported].map((warning) => [`${warning.code} ${warning.message}`, warning]));
  const warnings = [...distinct.values()].slice(0, MAX_WARNINGS);
  await tx.run.updateMany({ where: { id }, data: { warnings: json(warnings) } });
  await appendEvents(
    tx,
    id,
    warnings.slice(known.length).map((warning) => ({ type: 'warning', warning })),
  );
}

/** The most frequent write of all, so it is one statement: the fence, the new points, and their events. */
async function addProgress(db: Database, attempt: Attempt, fraction: number, losses: LossPoint[]): Promise<boolean> {
  const owned = await db.$executeRaw`
    WITH run AS (${lockIfOwned(attempt)}),
    points AS (
      INSERT INTO losses (run_id, series, iteration, loss, seconds)
      SELECT run.id, point.* FROM run, json_to_recordset(${JSON.stringify(losses)}::text::json)
        AS point (series text, iteration int, loss float8, seconds float8)
      ON CONFLICT DO NOTHING RETURNING series, iteration, loss, seconds
    ), news AS (
      SELECT 'losses' AS type, json_build_object('losses', json_agg(points)) AS data FROM points HAVING count(*) > 0
      UNION ALL
      SELECT 'progress', json_build_object('fraction', ${fraction}::float8) FROM run WHERE progress < ${fraction}
    ), logged AS (
      INSERT INTO events (run_id, sequence, type, data)
      SELECT id, last_sequence + row_number() OVER (ORDER BY type), type, data FROM run, news
    ), moved AS (
      UPDATE runs SET progress = greatest(progress, ${fraction}), last_sequence = last_sequence + (SELECT count(*) FROM news)
      WHERE id = (SELECT id FROM run)
    )
    SELECT pg_notify(${CHANNEL}, 'events ' || id) FROM run`;
  return owned > 0;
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
