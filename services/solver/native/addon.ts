/** Loads the native kernels and chooses their set. Only numerics/ calls kernels; it gives each a typed face. */
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Matrix } from '../../core/data/matrix.js';
import { FactordError } from '../../core/errors.js';
import { PACKAGE_ROOT } from '../../core/package.js';

export type KernelArgument = Matrix | Uint32Array | number | boolean | null | undefined;

interface Addon {
  /** The sets that this processor supports, fastest first. */
  sets: Record<string, Record<string, (...args: KernelArgument[]) => number>>;
  attachControl(control: Int32Array): void;
}

function load(): Addon {
  const file = process.env.FACTORD_ADDON ?? join(PACKAGE_ROOT, 'build', 'factord.node');
  try {
    return createRequire(import.meta.url)(file);
  } catch (cause) {
    const remedy = 'Run "npm run build" in a checkout, or "npm rebuild factord" where it is installed.';
    throw new Error(`The native kernels did not load from ${file}. ${remedy}`, { cause });
  }
}

const addon = load();
const attached: { control?: Int32Array } = {};
let chosen = '';
useKernelSet(process.env.FACTORD_KERNELS || supportedKernelSets()[0]);

export function supportedKernelSets(): string[] {
  return Object.keys(addon.sets);
}

export function kernelSet(): string {
  return chosen;
}

export function useKernelSet(name: string): void {
  if (!supportedKernelSets().includes(name)) {
    throw new Error(`FACTORD_KERNELS is "${name}", but this processor supports ${supportedKernelSets().join(', ')}.`);
  }
  chosen = name;
}

/**
 * Puts this thread's kernels under the control of two shared integers. While the first is not zero they throw
 * `cancelled`; the second is how many threads they may use. Without a control they use one.
 */
export function attachControl(control: Int32Array): void {
  addon.attachControl(control);
  attached.control = control; // the addon holds a bare pointer
}

export function callKernel(name: string, ...args: KernelArgument[]): number {
  try {
    return addon.sets[chosen][name](...args);
  } catch (error) {
    if ((error as { code?: string }).code === 'cancelled')
      throw new FactordError('cancelled', 'The run was cancelled.');
    throw error;
  }
}
