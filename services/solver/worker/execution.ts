/** One attempt at a run, from loading its inputs to its final state or its return to the queue. */
import type { FileHandle } from 'node:fs/promises';
import { FactordError } from '../../core/errors.js';
import { toFailure } from '../../core/failure.js';
import type { Entries } from '../../core/store/container.js';
import { type Ending, endRun, ownedBy, requeueRun } from '../../core/store/lifecycle.js';
import { packedBytes } from '../../core/store/packed.js';
import type { RunRecord } from '../../core/store/records.js';
import { type InputsOf, type StoredInput, storedIn } from '../../core/store/references.js';
import { deadlineFailure } from '../../core/store/sweeper.js';
import { loadEntries } from '../../core/store/values.js';
import { dropped } from '../../core/threads.js';
import { findMethod } from '../catalog.js';
import { MAIN, MainSession } from './main-session.js';
import { locationKey, type MainOutcome, type MainUnit } from './protocol.js';
import { patiently } from './retry.js';
import type { Seat } from './seats.js';
import { openSpillFile, type Spilled, spill } from './spill.js';
import type { Work } from './work.js';

/** Never fails. If even the failure cannot be written, the lease runs out and the sweeper takes over. */
export async function execute(work: Work, seat: Seat, run: RunRecord, inputs: InputsOf<StoredInput>): Promise<void> {
  const deadline = startDeadline(work, run);
  try {
    await succeed(work, await compute(work, seat, run, inputs));
  } catch (error) {
    await fail(work, error);
  } finally {
    clearTimeout(deadline);
    work.end();
  }
}

function startDeadline(work: Work, { timeoutSeconds }: RunRecord): NodeJS.Timeout | undefined {
  if (timeoutSeconds === null) return undefined;
  const { code, detail } = deadlineFailure(timeoutSeconds);
  const left = work.run.startedAt + timeoutSeconds * 1000 - Date.now();
  return left < 2 ** 31 ? setTimeout(() => work.stop(new FactordError(code, detail)), Math.max(left, 0)) : undefined;
}

async function compute(work: Work, seat: Seat, run: RunRecord, inputs: InputsOf<StoredInput>): Promise<MainOutcome> {
  const { store } = work.solver;
  const declared = findMethod(run.method).spec.inputs;
  const [data, spilled] = [new Map<string, Entries>(), new Map<string, Spilled>()];
  const files: FileHandle[] = [];
  try {
    for (const [name, given] of Object.entries(inputs)) {
      const { streamedIf } = declared[name];
      for (const input of storedIn({ [name]: given })) {
        if (streamedIf && run.params[streamedIf]) {
          const file = await openSpillFile(store.config.scratchDir);
          files.push(file);
          spilled.set(name, await work.withBlobs(() => spill(store, input, file, work.signal)));
        } else {
          const key = locationKey(input);
          data.set(key, await work.cached(key, () => loadEntries(store.blobs, input, true)));
        }
      }
    }
    const checkpoints = run.attempts > 1 ? await work.loadCheckpoints(MAIN, [0]) : new Map();
    const unit: MainUnit = { type: 'main', run: work.run, params: run.params, inputs, data, spilled, checkpoints };
    return await work.onThread(seat, undefined, (thread) => new MainSession(work, thread, seat).run(unit));
  } finally {
    await Promise.all(files.map((file) => file.close()));
  }
}

async function succeed(work: Work, { entries, result }: MainOutcome): Promise<void> {
  const { store } = work.solver;
  const { runId } = work.attempt;
  const [blob] = await Promise.all([
    work.withBlobs(() => store.blobs.save(runId, 'result', entries)),
    work.ledger.flushReport(),
  ]);
  dropped(packedBytes(entries.values()));
  // If the run is no longer ours, the blob is left for collection: a commit whose reply was lost looks the same.
  await end(work, { status: 'succeeded', result: { ...result, blob } });
}

async function fail(work: Work, error: unknown): Promise<void> {
  const { store, halted } = work.solver;
  const failure = toFailure(error);
  if (failure.code === 'internal') store.log.error({ err: error, run: work.attempt.runId }, 'A run met an error');
  try {
    if (failure.code === 'cancelled') {
      // Either the solver is stopping, or the run is no longer ours and the fence refuses both writes.
      if (work.solver.draining.aborted) await work.ledger.flush();
      await patiently(
        () => requeueRun(store, ownedBy(work.attempt), { crashed: !work.solver.draining.aborted }),
        halted,
      );
    } else {
      await work.ledger.flushReport();
      await end(work, { status: 'failed', error: failure });
    }
  } catch (err) {
    store.log.error({ err, run: work.attempt.runId }, "Could not record a run's end");
  }
}

function end({ solver, attempt }: Work, ending: Ending): Promise<unknown> {
  return patiently(() => endRun(solver.store, ownedBy(attempt), ending), solver.halted);
}
