// Python environments for checks and benchmarks. The product itself needs no Python.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './build/step.mjs';

/**
 * The interpreter of the environment .venv/`name`, in which `packages` are installed on first use.
 * @param {string} name
 * @param {string[]} packages
 * @returns {string}
 */
export function pythonWith(name, packages) {
  const folder = join(ROOT, '.venv', name);
  const python = join(folder, 'bin', 'python');
  const record = join(folder, 'installed.txt');
  if (!existsSync(python)) execFileSync('python3', ['-m', 'venv', folder], { stdio: 'inherit' });
  const installed = existsSync(record) ? readFileSync(record, 'utf8').split('\n') : [];
  const absent = packages.filter((requirement) => !installed.includes(requirement));
  if (absent.length > 0) {
    execFileSync(python, ['-m', 'pip', 'install', '--quiet', ...absent], { stdio: ['ignore', 2, 2] });
    writeFileSync(record, [...installed, ...absent].join('\n'));
  }
  return python;
}
