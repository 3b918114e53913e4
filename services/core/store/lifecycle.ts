/** Every change of a run's status. Each is one transaction, guarded by the state that it leaves. */
import type { Failure } from '../failure.js';
import { inSeconds, json, type Queries } from './database.js';
import { appendEvents } from './events.js';
import type { Prisma } from './generated/client.js';
import { LANES } from './queue.js';
import { asRun, type Engine, type RunRecord, type RunStatus, type StoredResult, UNFINISHED } from './records.js';
import type { Store } from './store.js';
import { countEnded } from './totals.js';

/** One solver's turn at a run. Its writes count only while the run is running under that number. */
export interface Attempt {
  runId: string;
  number: number;
}

export const ownedBy = ({ runId, number }: Attempt) => ({ id: runId, status: 'running', attempts: number }) as const;
export const unfinished = (id: string) => ({ id, status: { in: UNFINISHED } });

type Guard = Prisma.RunWhereInput & { id: string };
type Change = Prisma.RunUpdateManyMutationInput & { status: RunStatus };

async function transition(tx: Queries, where: Guard, data: Change): Promise<RunRecord | undefined> {
  const [run] = (await tx.run.updateManyAndReturn({ where, data })).map(asRun);
  if (!run) return undefined;
  const { status, attempts, error } = run;
  await appendEvents(tx, run.id, [{ type: 'status', status, attempts, ...(error && { error }) }]);
  return run;
}

export interface Start {
  engine: Engine;
  params: RunRecord['params'];
  precision: string;
  memoryBytes: number;
}

/** Takes a queued run, unless another solver has had it since `run` was read. */
export function claimRun(store: Store, run: RunRecord, start: Start): Promise<RunRecord | undefined> {
  return store.db.$transaction(async (tx) => {
    const claimed = await transition(
      tx,
      { id: run.id, status: 'queued', attempts: run.attempts },
      {
        ...start,
        engine: json(start.engine),
        status: 'running',
        attempts: run.attempts + 1,
        startedAt: run.startedAt ?? new Date(),
      },
    );
    if (!claimed) return undefined;
    await renewLeases(tx, [{ runId: run.id, number: claimed.attempts }], store.config.leaseSeconds);
    if (run.engine && JSON.stringify(run.engine) !== JSON.stringify(start.engine)) await forgetSavedWork(tx, run.id);
    return claimed;
  });
}

/** Another version or kernel set would continue to a result that neither gives alone, and nobody could repeat. */
async function forgetSavedWork(tx: Queries, runId: string): Promise<void> {
  const where = { runId };
  await tx.checkpoint.deleteMany({ where });
  await tx.batch.deleteMany({ where });
  await tx.loss.deleteMany({ where });
}

/** Returns those of the attempts that still own their runs. */
export function renewLeases(db: Queries, attempts: readonly Attempt[], seconds: number): Promise<Attempt[]> {
  const [ids, numbers] = [attempts.map(({ runId }) => runId), attempts.map(({ number }) => number)];
  return db.$queryRaw`
    UPDATE runs SET due_at = ${inSeconds(seconds)}
    WHERE status = 'running' AND (id, attempts) IN (SELECT * FROM unnest(${ids}::text[], ${numbers}::int[]))
    RETURNING id AS "runId", attempts AS number`;
}

/** Puts a running run back in the queue, with its checkpoints and finished tasks. */
export async function requeueRun(store: Store, where: Guard, { crashed }: { crashed: boolean }): Promise<void> {
  const run = await store.db.$transaction(async (tx) => {
    const change = { status: 'queued', dueAt: new Date(0), crashes: { increment: Number(crashed) } } as const;
    const queued = await transition(tx, where, change);
    if (queued) await tx.batch.deleteMany({ where: { runId: where.id, blob: null } });
    return queued;
  });
  if (run) await dispatchRuns(store, [run.id]);
}

export type Ending =
  { status: 'succeeded'; result: StoredResult } | { status: 'failed'; error: Failure } | { status: 'cancelled' };

/** Gives the run its final state, frees its inputs and scratch data, and lets the runs that wait for it go on. */
export async function endRun(store: Store, where: Guard, ending: Ending): Promise<RunRecord | undefined> {
  const data: Change = {
    status: ending.status,
    finishedAt: new Date(),
    dueAt: null,
    ...(ending.status === 'succeeded' && { result: json(ending.result), progress: 1 }),
    ...(ending.status === 'failed' && { error: json(ending.error) }),
  };
  const ended = await store.db.$transaction(async (tx) => {
    const run = await transition(tx, where, data);
    if (run) await countEnded(tx, run);
    return run && { run, scratch: await releaseAll(tx, run.id) };
  });
  if (!ended) return undefined;
  const { run, scratch } = ended;
  store.log.info({ run: run.id, method: run.method, status: run.status, error: run.error ?? undefined }, 'Run ended');
  // The run has ended whatever happens now: the sweeper makes up for these steps.
  await dispatchChildren(store, run.id).catch((err) => store.log.warn({ err }, 'Could not start the runs that wait'));
  await store.blobs.discard(scratch);
  return run;
}

async function releaseAll(tx: Queries, runId: string): Promise<string[]> {
  const rows = await tx.$queryRaw<{ blob: string }[]>`
    WITH freed AS (DELETE FROM holds WHERE run_id = ${runId}),
      saved AS (DELETE FROM checkpoints WHERE run_id = ${runId} RETURNING blob),
      mapped AS (DELETE FROM batches WHERE run_id = ${runId} RETURNING blob)
    SELECT blob FROM saved UNION SELECT blob FROM mapped WHERE blob IS NOT NULL`;
  return rows.map(({ blob }) => blob);
}

async function dispatchChildren(store: Store, parentId: string): Promise<void> {
  const holds = await store.db.hold.findMany({ where: { parentId }, select: { runId: true } });
  await dispatchRuns(
    store,
    holds.map(({ runId }) => runId),
  );
}

/** Gives a job to each queued run whose inputs are ready, and fails those whose inputs never will be. */
export async function dispatchRuns(store: Store, ids: readonly string[]): Promise<void> {
  if (ids.length === 0) return;
  const runs = await store.db.$queryRaw<Dispatchable[]>`
    SELECT run.id, run.priority, run.quick,
      coalesce(bool_and(parent.status = 'succeeded'), true) AS ready,
      min(parent.id) FILTER (WHERE parent.status IN ('failed', 'cancelled')) AS broken
    FROM runs run LEFT JOIN holds ON holds.run_id = run.id LEFT JOIN runs parent ON parent.id = holds.parent_id
    WHERE run.id = ANY(${ids}::text[]) AND run.status = 'queued'
    GROUP BY run.id ORDER BY run.id`;
  for (const { id, broken } of runs) {
    if (!broken) continue;
    const parent = asRun(await store.db.run.findUniqueOrThrow({ where: { id: broken } }));
    await endRun(store, { id, status: 'queued' }, { status: 'failed', error: inputFailure(parent) });
  }
  for (const lane of LANES) {
    const jobs = runs.filter(({ ready, quick }) => ready && lane === (quick ? 'quick' : 'runs'));
    await store.queue.add(lane, jobs);
  }
}

interface Dispatchable {
  id: string;
  priority: number;
  quick: boolean;
  ready: boolean;
  broken: string | null;
}

function inputFailure({ id, error }: RunRecord): Failure {
  const fate = error ? `failed: ${error.detail.slice(0, 1000)}` : 'was cancelled.';
  return { code: 'input_failed', detail: `The input run ${id} ${fate}` };
}
