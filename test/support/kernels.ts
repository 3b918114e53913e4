import { afterAll, beforeAll, describe } from 'vitest';
import { attachControl, kernelSet, supportedKernelSets, useKernelSet } from '../../services/solver/native/addon.js';

/** Declares the same tests once for each kernel set that this processor supports. */
export function onEachKernelSet(declare) {
  describe.each(supportedKernelSets())('%s kernels', (set) => {
    const usual = kernelSet();
    beforeAll(() => useKernelSet(set));
    afterAll(() => useKernelSet(usual));
    declare();
  });
}

export async function withThreads(threads, work) {
  attachControl(Int32Array.of(0, threads));
  try {
    return await work();
  } finally {
    attachControl(Int32Array.of(0, 1));
  }
}
