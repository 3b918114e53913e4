/** What a run tells while it runs: its events, its losses and its finished tasks. */
import Type, { type Static } from 'typebox';
import { readEvents } from '../../core/store/events.js';
import { hasEnded, type LossPoint, type RunEvent } from '../../core/store/records.js';
import type { Call } from './call.js';
import { fields, line } from './fields.js';
import { type Page, paging, readToken, toPage } from './paging.js';
import type { TaskView } from './resources.js';
import { findRun } from './runs.js';
import { Watcher } from './watcher.js';

const INT = Type.Integer({ minimum: -(2 ** 31), maximum: 2 ** 31 - 1 });
/** All that a watcher holds in memory, however far behind it is. */
const WATCH_PAGE = 20;

export const AFTER = Type.Integer({
  minimum: 0,
  maximum: 2 ** 31 - 1,
  default: 0,
  description: 'Leaves out the events up to this sequence number.',
});

export const LIST_EVENTS = fields({ after: AFTER, ...paging(100, 1000) });

export async function listEvents(call: Call, id: string, query: Static<typeof LIST_EVENTS>): Promise<Page<RunEvent>> {
  await findRun(call, id);
  const after = readToken(INT, query.page_token) ?? query.after;
  const events = await readEvents(call.store.db, id, after, query.page_size + 1);
  return toPage(events, query.page_size, ({ sequence }) => sequence);
}

/**
 * Every event after `after`, each once, up to the final status; null if that has been seen already. The stream ends
 * early when the server stops. Events are read as the client takes them.
 */
export async function watchRun(call: Call, id: string, after: number): Promise<AsyncGenerator<RunEvent> | null> {
  const run = await findRun(call, id);
  return hasEnded(run) && after >= run.lastSequence ? null : follow(call, id, after);
}

async function* follow(call: Call, id: string, start: number): AsyncGenerator<RunEvent> {
  const watcher = new Watcher(call, `events ${id}`);
  try {
    for (let after = start; !watcher.isOver; ) {
      const events = (await watcher.look(() => readEvents(call.store.db, id, after, WATCH_PAGE))) ?? [];
      for (const event of events) {
        yield event;
        if (event.type === 'status' && hasEnded(event)) return;
        after = event.sequence;
      }
      // The run may have been deleted, or `after` may lie beyond its last event.
      const run = events.length === 0 && (await watcher.look(() => findRun(call, id)));
      if (run && hasEnded(run) && after >= run.lastSequence) return;
      if (events.length < WATCH_PAGE) await watcher.wait();
    }
  } finally {
    watcher.close();
  }
}

export const LIST_LOSSES = fields({
  series: Type.Optional(line(1000, 'Only the points of this curve.')),
  ...paging(10_000, 50_000),
});

export function readLosses({ store }: Call, runId: string, where: object = {}, take?: number): Promise<LossPoint[]> {
  const orderBy = [{ series: 'asc' } as const, { iteration: 'asc' } as const];
  return store.db.loss.findMany({ where: { ...where, runId }, orderBy, take, omit: { runId: true } });
}

export async function listLosses(call: Call, id: string, query: Static<typeof LIST_LOSSES>): Promise<Page<LossPoint>> {
  await findRun(call, id);
  const last = readToken(Type.Tuple([line(10_000), INT]), query.page_token);
  const after = last && { OR: [{ series: { gt: last[0] } }, { series: last[0], iteration: { gt: last[1] } }] };
  const points = await readLosses(call, id, { series: query.series, ...after }, query.page_size + 1);
  return toPage(points, query.page_size, ({ series, iteration }) => [series, iteration]);
}

export const LIST_TASKS = fields(paging(1000, 10_000));

export async function listTasks(call: Call, id: string, query: Static<typeof LIST_TASKS>): Promise<Page<TaskView>> {
  await findRun(call, id);
  const [lastCall, lastIndex] = readToken(Type.Tuple([line(10_000), INT]), query.page_token) ?? ['', 0];
  const rows = await call.store.db.$queryRaw<{ id: string; call: string; index: number }[]>`
    SELECT DISTINCT ON (call, index) id, call, index FROM batches, unnest(indices) AS index
    WHERE run_id = ${id} AND blob IS NOT NULL AND (call, index) > (${lastCall}, ${lastIndex})
    ORDER BY call, index LIMIT ${query.page_size + 1}`;
  const page = toPage(rows, query.page_size, (row) => [row.call, row.index]);
  const items = page.items.map(({ id, call, index }) => ({
    id: `${id}-${index}`,
    stage: JSON.parse(call).join('/'),
    index,
  }));
  return { ...page, items };
}
