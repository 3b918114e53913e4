import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, run } from './step.mjs';

/** Prisma would download a schema engine that factord never uses; a placeholder stops it. */
export const PRISMA_OFFLINE = { PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: '1' };

/**
 * @param {string} folder
 * @returns {{ version?: string, dependencies?: Record<string, string>, devDependencies?: Record<string, string> }}
 */
function manifest(folder) {
  const file = join(ROOT, folder, 'package.json');
  return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {};
}

/** @returns {Promise<void>} */
export async function installDependencies() {
  const { dependencies, devDependencies } = manifest('.');
  const pinned = Object.entries({ ...dependencies, ...devDependencies });
  if (pinned.every(([name, version]) => manifest(join('node_modules', name)).version === version)) return;
  console.error('Installing dependencies…');
  // During a global install from git, npm's settings would send them to the global folder.
  const here = ['--global=false', '--prefix=.'];
  await run('npm', ['ci', ...here, '--include=dev', '--no-audit', '--no-fund', '--loglevel=error'], PRISMA_OFFLINE);
}
