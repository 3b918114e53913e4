import type { Queries } from './database.js';
import { CHANNEL } from './notices.js';
import { type EventBody, hasEnded, type RunEvent } from './records.js';

/** Numbers the events under the run's row lock, so that they commit in the order of their numbers, and announces them. */
export async function appendEvents(db: Queries, runId: string, events: readonly EventBody[]): Promise<void> {
  if (events.length === 0) return;
  const isLast = events.some((event) => event.type === 'status' && hasEnded(event));
  const topics = isLast ? [`events ${runId}`, `ended ${runId}`] : [`events ${runId}`];
  const types = events.map(({ type }) => type);
  const bodies = events.map(({ type: _, ...body }) => JSON.stringify(body));
  await db.$executeRaw`
    WITH run AS (
      UPDATE runs SET last_sequence = last_sequence + ${events.length} WHERE id = ${runId}
      RETURNING last_sequence - ${events.length} AS previous
    ), added AS (
      INSERT INTO events (run_id, sequence, type, data)
      SELECT ${runId}, previous + position, type, body::json
      FROM run, unnest(${types}::text[], ${bodies}::text[]) WITH ORDINALITY AS event (type, body, position)
    )
    SELECT pg_notify(${CHANNEL}, topic) FROM unnest(${topics}::text[]) AS topic`;
}

export async function readEvents(db: Queries, runId: string, after: number, take: number): Promise<RunEvent[]> {
  const rows = await db.event.findMany({
    where: { runId, sequence: { gt: after } },
    orderBy: { sequence: 'asc' },
    take,
  });
  return rows.map(
    ({ sequence, type, at, data }) => ({ sequence, type, at: at.toISOString(), ...(data as object) }) as RunEvent,
  );
}
