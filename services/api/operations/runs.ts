import Type, { type Static } from 'typebox';
import { FactordError } from '../../core/errors.js';
import { isId } from '../../core/store/ids.js';
import { endRun, unfinished } from '../../core/store/lifecycle.js';
import { asRun, hasEnded, type RunRecord } from '../../core/store/records.js';
import { quote } from '../../core/wording.js';
import { type Call, requireWriter } from './call.js';
import { fields, line, oneOf } from './fields.js';
import { deleteUnlessHeld } from './holds.js';
import { newestFirst, type Page, paging, toPage } from './paging.js';
import { type RunView, STATUSES } from './resources.js';
import { viewRun } from './views.js';
import { Watcher } from './watcher.js';

export const WAIT = Type.Number({
  minimum: 0,
  maximum: 300,
  default: 0,
  description: 'Holds the reply until the run has ended, for at most this many seconds.',
});

export async function findRun({ store, caller }: Call, id: string): Promise<RunRecord> {
  const row = isId('run', id) && (await store.db.run.findUnique({ where: { id, projectId: caller.projectId } }));
  if (!row) throw new FactordError('not_found', `There is no run ${quote(id)}.`);
  return asRun(row);
}

/** The run once it has ended, or as it is after `seconds`. */
export async function awaitRun(call: Call, known: RunRecord, seconds: number): Promise<RunRecord> {
  if (seconds === 0 || hasEnded(known)) return known;
  const deadline = Date.now() + seconds * 1000;
  const watcher = new Watcher(call, `ended ${known.id}`);
  try {
    for (let run = known; ; await watcher.wait(deadline - Date.now())) {
      run = (await watcher.look(() => findRun(call, known.id))) ?? run;
      if (hasEnded(run) || watcher.isOver || Date.now() >= deadline) return run;
    }
  } finally {
    watcher.close();
  }
}

export const GET_RUN = fields({ wait: WAIT });

export async function getRun(call: Call, id: string, { wait }: Static<typeof GET_RUN>): Promise<RunView> {
  return viewRun(await awaitRun(call, await findRun(call, id), wait));
}

export const LIST_RUNS = fields({
  status: Type.Optional(oneOf(STATUSES)),
  method: Type.Optional(line(100)),
  label: Type.Optional(
    Type.Array(line(400), { maxItems: 32, description: '`key=value`; a run must have each one given.' }),
  ),
  ...paging(50, 1000),
});

function hasLabel(filter: string): { labels: { path: string[]; equals: string } } {
  const [, key, value] = /^([^=:]+)[=:](.*)$/s.exec(filter) ?? [];
  if (key === undefined) throw new FactordError('invalid_request', `label must be key=value; found ${quote(filter)}.`);
  return { labels: { path: [key], equals: value } };
}

export async function listRuns({ store, caller }: Call, query: Static<typeof LIST_RUNS>): Promise<Page<RunView>> {
  const { status, method, label = [] } = query;
  const where = { projectId: caller.projectId, status, method, AND: label.map(hasLabel) };
  const rows = await store.db.run.findMany(newestFirst(where, query));
  return toPage(rows.map(asRun).map(viewRun), query.page_size, ({ id }) => id);
}

/** A run that has ended stays as it is. */
export async function cancelRun(call: Call, id: string): Promise<RunView> {
  requireWriter(call);
  await findRun(call, id);
  return viewRun((await endRun(call.store, unfinished(id), { status: 'cancelled' })) ?? (await findRun(call, id)));
}

export async function deleteRun(call: Call, id: string): Promise<void> {
  requireWriter(call);
  const { db, blobs } = call.store;
  const run = await findRun(call, id);
  if (!hasEnded(run)) throw new FactordError('conflict', `${id} is ${run.status}. Cancel it before you delete it.`);
  await deleteUnlessHeld(call, id, () => db.run.deleteMany({ where: { id } }));
  await blobs.discard([run.result?.blob]);
}
