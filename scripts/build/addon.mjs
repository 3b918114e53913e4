// Compiles services/solver/native into build/factord.node with the system's C++ compiler; nothing is downloaded.
import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { filesUnder, ifChanged, ROOT, run } from './step.mjs';

const NATIVE = 'services/solver/native';
const SCRIPT = 'scripts/build/addon.mjs';

/**
 * Every file in kernels/ is compiled once for each of these.
 * @type {Record<string, string[]>}
 */
const KERNEL_SETS = {
  portable: [],
  ...(process.arch === 'x64' && {
    avx2: ['-mavx2', '-mfma'],
    avx512: ['-mavx512f', '-mavx512dq', '-mavx512vl', '-mavx512bw', '-mavx2', '-mfma'],
  }),
};

const RELEASE = { output: 'build/factord.node', flags: ['-O3'] };

/** @typedef {{ file: string, object: string, flags: string[] }} Unit */

/**
 * @param {{ output: string, flags: string[] }} [variant]
 * @returns {Promise<void>}
 */
export function buildAddon({ output, flags } = RELEASE) {
  const files = filesUnder(NATIVE).filter((file) => /\.(cc|h|inc)$/.test(file));
  const headers = [...files.filter((file) => !file.endsWith('.cc')), SCRIPT];
  const step = { title: 'Compiling the native kernels', stamp: `${output}.stamp`, sources: [...files, SCRIPT] };
  return ifChanged(step, async () => {
    const compiler = findCompiler();
    const folder = `${output}.objects`;
    mkdirSync(join(ROOT, folder), { recursive: true });
    /** @param {Unit} unit */
    const compile = ({ file, object, flags: own }) =>
      run(compiler, [...commonFlags(), ...flags, ...own, '-c', file, '-o', object]);

    const precompiled = Object.keys(KERNEL_SETS).map((set) => precompiledHeader(set, folder));
    await onAllCores(precompiled, compile);
    const units = files.filter((file) => file.endsWith('.cc')).flatMap((file) => unitsOf(file, folder));
    await onAllCores(longestFirst(units), (unit) =>
      ifChanged({ stamp: `${unit.object}.stamp`, sources: [unit.file, ...headers] }, () => compile(unit)),
    );
    for (const { object } of precompiled) rmSync(join(ROOT, object));

    // The linker keeps the first copy of an inline function, so baseline objects must come before AVX ones.
    const objects = units.toSorted((a, b) => a.flags.length - b.flags.length).map(({ object }) => object);
    const platform = process.platform === 'darwin' ? ['-undefined', 'dynamic_lookup'] : [];
    await run(compiler, ['-shared', '-pthread', ...flags, ...platform, ...objects, '-o', `${output}.new`]);
    renameSync(join(ROOT, `${output}.new`), join(ROOT, output));
  });
}

/**
 * @param {Unit[]} units
 * @param {(unit: Unit) => Promise<void>} work
 * @returns {Promise<void>}
 */
async function onAllCores(units, work) {
  const waiting = [...units];
  const takeWaiting = async () => {
    for (let unit = waiting.shift(); unit; unit = waiting.shift()) await work(unit);
  };
  await Promise.all(Array.from({ length: availableParallelism() }, takeWaiting));
}

/**
 * @param {Unit[]} units
 * @returns {Unit[]}
 */
function longestFirst(units) {
  return units.toSorted((a, b) => statSync(join(ROOT, b.file)).size - statSync(join(ROOT, a.file)).size);
}

/**
 * @param {string} set
 * @returns {string[]}
 */
function flagsOf(set) {
  return [`-DKERNEL_SET=${set}`, ...KERNEL_SETS[set]];
}

/**
 * The compiler looks for a precompiled header beside its source, so each set gets a copy of the source.
 * @param {string} set
 * @param {string} folder
 * @returns {Unit}
 */
function precompiledHeader(set, folder) {
  const file = join(folder, `${set}.h`);
  copyFileSync(join(ROOT, NATIVE, 'precompiled.h'), join(ROOT, file));
  return { file, object: `${file}.gch`, flags: [...flagsOf(set), '-x', 'c++-header'] };
}

/**
 * @param {string} file
 * @param {string} folder
 * @returns {Unit[]}
 */
function unitsOf(file, folder) {
  const name = basename(file, '.cc');
  if (basename(dirname(file)) !== 'kernels') return [{ file, object: join(folder, `${name}.o`), flags: [] }];
  return Object.keys(KERNEL_SETS).map((set) => ({
    file,
    object: join(folder, `${name}.${set}.o`),
    flags: [...flagsOf(set), '-include', join(folder, `${set}.h`)],
  }));
}

/** @returns {string[]} */
function commonFlags() {
  const headers = createRequire(import.meta.url)('node-api-headers').include_dir;
  // Users' compilers may know warnings that ours does not, so only CI treats them as errors.
  const warnings = ['-Wall', '-Wextra', ...(process.env.CI ? ['-Werror'] : [])];
  const arithmetic = ['-ffp-contract=fast', '-fno-math-errno'];
  return ['-std=c++17', '-fPIC', '-pthread', '-fvisibility=hidden', ...arithmetic, ...warnings, '-isystem', headers];
}

/** @returns {string} */
function findCompiler() {
  const candidates = process.env.CXX ? [process.env.CXX] : ['c++', 'g++', 'clang++'];
  const found = candidates.find((name) => spawnSync(name, ['--version']).status === 0);
  if (found) return found;
  throw new Error(
    `factord needs a C++17 compiler to build its kernels, and found none (tried ${candidates.join(', ')}).\n` +
      'Install one and try again: "apt install g++" on Debian or Ubuntu, "dnf install gcc-c++" on Fedora, ' +
      '"xcode-select --install" on macOS. Set CXX to use a compiler of another name.',
  );
}
