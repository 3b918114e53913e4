/** Running totals of ended runs. They live in the database, so any API process reports the work of all solvers. */
import type { Queries } from './database.js';
import type { RunRecord } from './records.js';

/** In seconds. Stored rows name these by position, so they must not change. */
export const DURATION_BOUNDS = [0.1, 1, 10, 60, 600, 3600, 21_600, Number.POSITIVE_INFINITY];

export async function countEnded(tx: Queries, run: RunRecord): Promise<void> {
  const { projectId, method, status, error, startedAt, finishedAt } = run;
  const seconds = startedAt && finishedAt ? Math.max(0, finishedAt.getTime() - startedAt.getTime()) / 1000 : 0;
  const bucket = DURATION_BOUNDS.findIndex((bound) => seconds <= bound);
  await tx.$executeRaw`
    INSERT INTO run_totals (project_id, method, outcome, bucket, count, seconds)
    VALUES (${projectId}, ${method}, ${error?.code ?? status}, ${bucket}, 1, ${seconds})
    ON CONFLICT (project_id, method, outcome, bucket)
    DO UPDATE SET count = run_totals.count + 1, seconds = run_totals.seconds + excluded.seconds`;
}
