/** A compute thread. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { toThrown } from '../../../core/failure.js';
import { buffersOf } from '../../../core/store/packed.js';
import { dropped } from '../../../core/threads.js';
import { attachControl, kernelSet } from '../../native/addon.js';
import type { BatchUnit, MainUnit, ToThread, Unit } from '../protocol.js';
import { forgetCall, runBatch } from './batch.js';
import { control, port, post, set, throwIfCancelled } from './channel.js';
import { MainFunction } from './main-function.js';
import { Recorder } from './recorder.js';

let main: MainFunction | undefined;

async function doMain(unit: MainUnit, recorder: Recorder): Promise<void> {
  forgetCall();
  main = new MainFunction(unit, recorder);
  try {
    const outcome = await main.run();
    throwIfCancelled(); // A method that caught the cancellation has not done all of its work.
    await settle(recorder);
    post({ type: 'done', outcome }, buffersOf(outcome.entries.values()));
  } finally {
    main = undefined;
    dropped(unit.run.memoryBytes);
  }
}

async function doBatch(unit: BatchUnit, recorder: Recorder): Promise<void> {
  const outcome = await runBatch(unit, recorder);
  await settle(recorder);
  post({ type: 'done', outcome }, buffersOf([outcome.outputs]));
}

/** Stops any branch of the method that is still going, so that nothing of this unit reaches the next. */
async function settle(recorder: Recorder): Promise<void> {
  set('cancel');
  await nextTurn();
  recorder.flush();
}

async function doUnit(unit: Unit): Promise<void> {
  const recorder = new Recorder(unit);
  try {
    await (unit.type === 'main' ? doMain(unit, recorder) : doBatch(unit, recorder));
  } catch (error) {
    await settle(recorder);
    post({ type: 'failed', thrown: toThrown(error) });
  }
}

attachControl(control);
port.on('message', (message: ToThread) => {
  if (message.type === 'main' || message.type === 'batch') void doUnit(message);
  else if (message.type === 'forget-call') forgetCall();
  else main?.receive(message);
});
post({ type: 'ready', kernels: kernelSet() });
