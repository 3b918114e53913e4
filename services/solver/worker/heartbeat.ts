/** Keeps this solver's leases alive, stops work that it no longer owns, and learns of the other solvers. */
import { repeat } from '../../core/async.js';
import { renewBatchLeases } from '../../core/store/batches.js';
import { renewLeases } from '../../core/store/lifecycle.js';
import { announce } from '../../core/store/notices.js';
import { liveSolvers, reportAlive } from '../../core/store/solvers.js';
import type { Solver } from './work.js';

export async function startHeartbeat(solver: Solver): Promise<() => Promise<void>> {
  const { db, notices, log, config } = solver.store;
  const note = (err: unknown): void => log.warn({ err }, 'The heartbeat failed');
  await reportAlive(db, solver.self, config.leaseSeconds);
  await announce(db, 'solvers');
  const stopListening = notices.on('solvers', () => findPeers(solver).catch(note));
  const stopBeating = repeat(config.leaseSeconds * 200, () => beat(solver), note);
  return async () => {
    stopListening();
    await stopBeating();
    await db.solver
      .deleteMany({ where: { id: solver.self.id } })
      .then(() => announce(db, 'solvers'))
      .catch(note);
  };
}

async function findPeers(solver: Solver): Promise<void> {
  solver.peers = (await liveSolvers(solver.store.db)).filter(({ id }) => id !== solver.self.id);
}

async function beat(solver: Solver): Promise<void> {
  const { db, config } = solver.store;
  const works = [...solver.works];
  const attempts = works.flatMap(({ batchId, attempt }) => (batchId ? [] : [attempt]));
  const batchIds = works.flatMap(({ batchId }) => batchId ?? []);
  const runs = attempts.length > 0 ? await renewLeases(db, attempts, config.leaseSeconds) : [];
  const batches = batchIds.length > 0 ? await renewBatchLeases(db, batchIds, config.leaseSeconds) : [];
  for (const work of works) {
    const { runId, number } = work.attempt;
    const isOwned = work.batchId
      ? batches.includes(work.batchId)
      : runs.some((run) => run.runId === runId && run.number === number);
    if (!isOwned) work.stop();
  }
  await reportAlive(db, solver.self, config.leaseSeconds);
  await findPeers(solver);
}
