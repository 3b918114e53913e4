/** Loads the native kernels and chooses their set. Only numerics/ calls kernels; it gives each a typed face. */
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Matrix } from '../../core/data/matrix.js';
import { FactordError } from '../../core/errors.js';
import { PACKAGE_ROOT } from '../../core/package.js';

export type KernelArgument = Matrix | Uint32Array | number | boolean | null | undefined;

interface Addon {
  /** The sets that this processor supports, fastest first. */
  sets: Record<string, Record<string, (table: Float64Array, ...arrays: ArrayBufferView[]) => number>>;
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

/** As `Argument::Kind` in call.h. */
const KIND = { absent: 0, number: 1, indices: 2, dense: 3, sparse: 4 };
const FIELDS = 5;
const table = new Float64Array(1 + 24 * FIELDS);

/** Fills the row at `at` with kind, number, rows, columns and stripes: Node-API is slow to read them as properties. */
function describe(argument: KernelArgument, at: number, arrays: ArrayBufferView[]): void {
  if (argument === null || argument === undefined) {
    table[at] = KIND.absent;
  } else if (typeof argument !== 'object') {
    table[at] = KIND.number;
    table[at + 1] = Number(argument);
  } else if (ArrayBuffer.isView(argument)) {
    describeShape(at, KIND.indices, 1, argument.length);
    arrays.push(argument);
  } else if (argument.sparse) {
    describeShape(at, KIND.sparse, argument.rows, argument.cols, (argument as { stripes?: number }).stripes);
    arrays.push(argument.values, argument.indptr, argument.indices);
  } else {
    describeShape(at, KIND.dense, argument.rows, argument.cols);
    arrays.push(argument.values);
  }
}

function describeShape(at: number, kind: number, rows: number, cols: number, stripes = 1): void {
  table[at] = kind;
  table[at + 2] = rows;
  table[at + 3] = cols;
  table[at + 4] = stripes;
}

export function callKernel(name: string, ...args: KernelArgument[]): number {
  const arrays: ArrayBufferView[] = [];
  table[0] = args.length;
  for (let i = 0; i < args.length; i++) describe(args[i], 1 + i * FIELDS, arrays);
  try {
    return addon.sets[chosen][name](table, ...arrays);
  } catch (error) {
    if ((error as { code?: string }).code === 'cancelled')
      throw new FactordError('cancelled', 'The run was cancelled.');
    throw error;
  }
}
