/** Batches of tasks on their way between the solver that owns a run and the others. */
import { type Database, inSeconds } from './database.js';
import { fenced } from './journal.js';
import type { Attempt } from './lifecycle.js';

export async function offerBatches(
  db: Database,
  attempt: Attempt,
  batches: readonly { id: string; call: string; indices: number[] }[],
): Promise<void> {
  const data = batches.map((batch) => ({ ...batch, runId: attempt.runId }));
  await fenced(db, attempt, (tx) => tx.batch.createMany({ data }));
}

/** Takes back one of these offers that no solver has leased, if there is one. */
export async function withdrawBatch(db: Database, ids: readonly string[]): Promise<string | undefined> {
  const [row] = await db.$queryRaw<{ id: string }[]>`
    DELETE FROM batches WHERE id = (
      SELECT id FROM batches WHERE id = ANY(${ids}::text[]) AND blob IS NULL AND lease_until IS NULL
      ORDER BY id DESC LIMIT 1 FOR UPDATE SKIP LOCKED)
    RETURNING id`;
  return row?.id;
}

export async function leaseBatch(db: Database, id: string, seconds: number): Promise<boolean> {
  const leased = await db.$executeRaw`
    UPDATE batches SET lease_until = ${inSeconds(seconds)} WHERE id = ${id} AND blob IS NULL AND lease_until IS NULL`;
  return leased > 0;
}

/** Returns the ids of the batches that are still wanted. */
export async function renewBatchLeases(db: Database, ids: readonly string[], seconds: number): Promise<string[]> {
  const rows = await db.$queryRaw<{ id: string }[]>`
    UPDATE batches SET lease_until = ${inSeconds(seconds)} WHERE id = ANY(${ids}::text[]) RETURNING id`;
  return rows.map(({ id }) => id);
}

export async function dropUnfinishedBatches(db: Database, ids: readonly string[]): Promise<void> {
  await db.batch.deleteMany({ where: { id: { in: [...ids] }, blob: null } });
}

export interface BatchState {
  id: string;
  indices: number[];
  blob: string | null;
  leased: boolean;
  abandoned: boolean;
}

export function readBatches(db: Database, ids: readonly string[]): Promise<BatchState[]> {
  return db.$queryRaw`
    SELECT id, indices, blob, lease_until IS NOT NULL AS leased, coalesce(lease_until < now(), false) AS abandoned
    FROM batches WHERE id = ANY(${ids}::text[])`;
}
