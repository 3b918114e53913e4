import { randomInt } from 'node:crypto';
import Type, { type Static } from 'typebox';
import { FactordError } from '../../core/errors.js';
import { json, violates } from '../../core/store/database.js';
import type { Run } from '../../core/store/generated/client.js';
import { newId } from '../../core/store/ids.js';
import { dispatchRuns } from '../../core/store/lifecycle.js';
import { asRun, type References, type RunRecord, type Source } from '../../core/store/records.js';
import { findReferenced, mapInputs, type Referenced, resolveInputs } from '../../core/store/references.js';
import { checkMemory, largestMemory, liveSolvers } from '../../core/store/solvers.js';
import { conformParams, type MethodSpec, planRun } from '../../solver/catalog.js';
import { checkWebhook } from '../webhooks.js';
import { type Call, requireWriter } from './call.js';
import { withExamples } from './examples.js';
import { fields } from './fields.js';
import { createOnce, type Keyed } from './idempotency.js';
import type { PlanView, RunView } from './resources.js';
import { type RunRequest, readRunRequest } from './run-request.js';
import { awaitRun, findRun, WAIT } from './runs.js';
import { repeatable, viewRun } from './views.js';

export const CREATE_RUN = fields({
  wait: WAIT,
  dry_run: Type.Boolean({
    default: false,
    description: 'Checks the request and tells what it would be, but starts nothing.',
  }),
});

/** How long after the row its job is first checked for. */
const JOB_CHECK_MS = 2000;

export async function createRun(
  call: Call,
  body: unknown,
  { wait, dry_run }: Static<typeof CREATE_RUN>,
  idempotencyKey?: string,
): Promise<{ run: RunView } | { plan: PlanView }> {
  requireWriter(call);
  if (dry_run) return { plan: await planOnly(call, body) };
  return { run: viewRun(await awaitRun(call, await submit(call, body, idempotencyKey), wait)) };
}

async function planOnly(call: Call, body: unknown): Promise<PlanView> {
  const { request, spec } = readRunRequest(body);
  if (request.webhook) checkWebhook(call.store.config, request.webhook);
  const inputs = await withExamples(call, request.inputs);
  return inputs ? (await plan(call, spec, { ...request, inputs })).view : unresolvedPlan(spec, request);
}

async function submit(call: Call, body: unknown, key?: string): Promise<RunRecord> {
  const { request, spec } = readRunRequest(body);
  const { projectId } = call.caller;
  const find = (idempotencyKey: string) => call.store.db.run.findFirst({ where: { projectId, idempotencyKey } });
  const row = await createOnce(key, request, find, async (keyed) => {
    if (request.webhook) checkWebhook(call.store.config, request.webhook);
    await checkQueueRoom(call);
    const inputs = (await withExamples(call, request.inputs, (model) => submit(call, model))) as References;
    const { view, referenced } = await plan(call, spec, { ...request, inputs });
    return dispatch(call, await insert(call, { spec, request, view, referenced, keyed }), referenced);
  });
  return asRun(row);
}

/** Requests that arrive together may each find room, so the limit can be passed by a few. */
async function checkQueueRoom({ store, caller }: Call): Promise<void> {
  const limit = store.config.maxQueuedRuns;
  if ((await store.db.run.count({ where: { projectId: caller.projectId, status: 'queued' } })) < limit) return;
  throw new FactordError(
    'queue_full',
    `The project has ${limit} runs waiting, the most allowed. Wait for some, or cancel them.`,
  );
}

/** All that can be said without the data. The solver does the rest of the checks once the inputs exist. */
function unresolvedPlan(spec: MethodSpec, request: RunRequest): PlanView {
  const { method, inputs, seed, precision = null } = request;
  const params = conformParams(spec, request.params);
  return { method, inputs, params, seed: seed ?? randomInt(2 ** 31), precision, memory_bytes: null };
}

const areReady = ({ runs }: Referenced): boolean => runs.every(({ status }) => status === 'succeeded');

async function plan({ store, caller }: Call, spec: MethodSpec, request: RunRequest) {
  const view = unresolvedPlan(spec, request);
  const [referenced, solvers] = await Promise.all([
    findReferenced(store.db, caller.projectId, request.inputs),
    liveSolvers(store.db),
  ]);
  if (!areReady(referenced)) return { view, referenced };
  const summaries = mapInputs(resolveInputs(request.inputs, spec.inputs, referenced), ({ summary }) => summary);
  const asked = request.precision ?? undefined;
  const { params, precision, memoryBytes } = planRun(spec, summaries, request.params, asked, largestMemory(solvers));
  checkMemory(memoryBytes, solvers);
  return { view: { ...view, params, precision, memory_bytes: memoryBytes }, referenced };
}

/** The datasets and runs behind the inputs, and those behind them. */
function sourcesOf({ datasets, runs }: Referenced): Source[] {
  const sources: Source[] = [
    ...datasets.map(({ id, filename, sha256, readOptions }) => ({ id, filename, sha256, read_options: readOptions })),
    ...runs.flatMap((run) => [...run.sources, { id: run.id, request: repeatable(run) }]),
  ];
  return [...new Map(sources.map((source) => [source.id, source])).values()];
}

interface Accepted {
  spec: MethodSpec;
  request: RunRequest;
  view: PlanView;
  referenced: Referenced;
  keyed: Keyed;
}

async function insert({ store, caller }: Call, { spec, request, view, referenced, keyed }: Accepted): Promise<Run> {
  const { method, inputs, params, seed, precision, memory_bytes } = view;
  const { threads, name, labels = {}, priority = 0, timeout_seconds, webhook } = request;
  const holds = [
    ...referenced.datasets.map(({ id }) => ({ datasetId: id })),
    ...referenced.runs.map(({ id }) => ({ parentId: id })),
  ];
  const data = {
    id: newId('run'),
    projectId: caller.projectId,
    ...{ method, inputs, params, seed, precision, threads, name, labels, priority, ...keyed },
    sources: json(sourcesOf(referenced)),
    memoryBytes: memory_bytes,
    quick: spec.quick ?? false,
    timeoutSeconds: timeout_seconds,
    dueAt: new Date(Date.now() + JOB_CHECK_MS),
    ...(webhook && { webhook, webhookStatus: 'pending', webhookDueAt: new Date(0) }),
    lastSequence: 1,
    events: { createMany: { data: [{ sequence: 1, type: 'status', data: { status: 'queued', attempts: 0 } }] } },
    holds: { createMany: { data: holds.map((hold, position) => ({ ...hold, position })) } },
  };
  try {
    return await store.db.run.create({ data });
  } catch (error) {
    throw violates('reference', error) ? new FactordError('not_found', 'An input has just been deleted.') : error;
  }
}

/** With its row the run is accepted. If its job cannot be written now, the sweeper writes it later. */
async function dispatch(call: Call, run: Run, referenced: Referenced): Promise<Run> {
  const { store } = call;
  try {
    if (areReady(referenced)) {
      await store.queue.add(run.quick ? 'quick' : 'runs', [{ id: run.id, priority: run.priority }]);
      return run;
    }
    await dispatchRuns(store, [run.id]);
    return (await findRun(call, run.id)) as unknown as Run;
  } catch (err) {
    store.log.warn({ err, run: run.id }, 'Could not queue a run yet');
    return run;
  }
}
