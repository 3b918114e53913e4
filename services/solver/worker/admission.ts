/** From a job to a claimed run: checks it against its inputs, waits for room, and takes the row. */
import { FactordError } from '../../core/errors.js';
import { toFailure } from '../../core/failure.js';
import { claimRun, dispatchRuns, endRun } from '../../core/store/lifecycle.js';
import type { Delivery } from '../../core/store/queue.js';
import { asRun, type RunRecord } from '../../core/store/records.js';
import {
  findReferenced,
  type InputsOf,
  mapInputs,
  resolveInputs,
  type StoredInput,
} from '../../core/store/references.js';
import { checkMemory, liveSolvers } from '../../core/store/solvers.js';
import { findMethod, type Plan, planRun } from '../catalog.js';
import { execute } from './execution.js';
import { patiently } from './retry.js';
import type { Tenant } from './seats.js';
import { type Solver, Work } from './work.js';

/** One crash is an accident. After this many a run is kept apart from the others. */
const SUSPECT_CRASHES = 2;

interface Planned {
  inputs: InputsOf<StoredInput>;
  plan: Plan;
}

/** Returns once the run has begun or has been turned down. */
export async function takeRun(solver: Solver, delivery: Delivery): Promise<void> {
  const { store } = solver;
  const row = await store.db.run.findUnique({ where: { id: delivery.id } });
  if (row?.status !== 'queued') return delivery.complete();
  const run = asRun(row);
  let planned: Planned | undefined;
  try {
    planned = await patiently(() => plan(solver, run), solver.draining);
  } catch (error) {
    if (solver.draining.aborted) throw error;
    if (!(error instanceof FactordError)) store.log.error({ err: error, run: run.id }, 'Could not plan a run');
    await endRun(store, { id: run.id, status: 'queued' }, { status: 'failed', error: toFailure(error) });
    return delivery.complete();
  }
  if (!planned) return delivery.complete().then(() => dispatchRuns(store, [run.id]));
  // Left alone, the job returns to the queue for a larger solver.
  if (planned.plan.memoryBytes <= solver.self.memoryBytes) await start(solver, run, planned, delivery);
}

/** Undefined while an input is not ready. */
async function plan({ store, self }: Solver, run: RunRecord): Promise<Planned | undefined> {
  const { spec } = findMethod(run.method);
  const referenced = await findReferenced(store.db, run.projectId, run.inputs);
  if (referenced.runs.some(({ status }) => status !== 'succeeded')) return undefined;
  const inputs = resolveInputs(run.inputs, spec.inputs, referenced);
  const summaries = mapInputs(inputs, ({ summary }) => summary);
  const plan = planRun(spec, summaries, run.params, run.precision ?? undefined, self.memoryBytes);
  if (plan.memoryBytes > self.memoryBytes) checkMemory(plan.memoryBytes, [self, ...(await liveSolvers(store.db))]);
  return { inputs, plan };
}

async function start(solver: Solver, queued: RunRecord, { inputs, plan }: Planned, delivery: Delivery): Promise<void> {
  const { store, seats, engine, self } = solver;
  const tenant: Tenant = {
    lane: queued.quick ? 'quick' : 'runs',
    priority: queued.priority,
    memoryBytes: plan.memoryBytes,
    maxThreads: queued.threads ?? self.threads,
    isSuspect: queued.crashes >= SUSPECT_CRASHES,
  };
  const seat = await takeSeat(solver, tenant, queued.id);
  if (!seat) return solver.draining.aborted ? undefined : delivery.complete();
  let run: RunRecord | undefined;
  try {
    run = await claimRun(store, queued, { ...plan, engine });
  } finally {
    if (!run) seats.leave(tenant);
  }
  if (run) {
    const { precision, memoryBytes } = plan;
    const startedAt = run.startedAt?.getTime() ?? Date.now();
    const settings = { method: run.method, seed: Number(run.seed), precision, startedAt, memoryBytes };
    const work = new Work(solver, { runId: run.id, number: run.attempts }, settings, tenant);
    store.log.info({ run: run.id, method: run.method, attempt: run.attempts }, 'Run started');
    void execute(work, seat, run, inputs);
  }
  await delivery.complete();
}

/** Waits for a seat, unless the run ends meanwhile or the solver stops: the lane stands still until then. */
async function takeSeat({ store, seats, draining }: Solver, tenant: Tenant, runId: string) {
  const waiting = new AbortController();
  const giveUp = (): void => waiting.abort();
  const stopListening = store.notices.on(`ended ${runId}`, (isCertain) => isCertain && giveUp());
  draining.addEventListener('abort', giveUp);
  try {
    return draining.aborted ? undefined : await seats.take(tenant, waiting.signal).catch(() => undefined);
  } finally {
    stopListening();
    draining.removeEventListener('abort', giveUp);
  }
}
