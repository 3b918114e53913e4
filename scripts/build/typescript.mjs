import { chmodSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { filesUnder, ifChanged, ROOT, run } from './step.mjs';

const CLIENT = 'clients/typescript';
const DASHBOARD = 'services/api/dashboard';

/** @returns {Promise<void>} */
export async function compileTypeScript() {
  await Promise.all([compileModules(), bundleDashboard()]);
}

/**
 * Strips the types, file by file, into dist/. `npm run typecheck` checks them.
 * @returns {Promise<void>}
 */
function compileModules() {
  const all = ['services', CLIENT].flatMap(filesUnder);
  const sources = all.filter((file) => file.endsWith('.ts') && !file.startsWith(DASHBOARD));
  return ifChanged({ title: 'Compiling TypeScript', stamp: 'dist/.stamp', sources }, async () => {
    const { build } = await import('esbuild');
    rmSync(join(ROOT, 'dist/services'), { recursive: true, force: true });
    await build({
      absWorkingDir: ROOT,
      entryPoints: sources,
      outbase: '.',
      outdir: 'dist',
      target: 'node20',
      charset: 'utf8',
    });
    chmodSync(join(ROOT, 'dist/services/cli/main.js'), 0o755);
  });
}

/** @returns {Promise<void>} */
function bundleDashboard() {
  const sources = [DASHBOARD, CLIENT].flatMap(filesUnder);
  return ifChanged({ title: 'Bundling the dashboard', stamp: 'dist/dashboard/.stamp', sources }, async () => {
    const { build } = await import('esbuild');
    await build({
      absWorkingDir: ROOT,
      entryPoints: ['index.html', 'icon.svg', 'main.tsx', 'style.css'].map((file) => `${DASHBOARD}/${file}`),
      loader: { '.html': 'copy', '.svg': 'copy' },
      outdir: 'dist/dashboard',
      bundle: true,
      minify: true,
      format: 'esm',
      target: 'es2022',
      charset: 'utf8',
    });
  });
}

/**
 * Writes the client's type declarations, which only the package needs.
 * @returns {Promise<void>}
 */
export function declareClient() {
  const step = { title: "Declaring the client's types", stamp: `dist/${CLIENT}/.stamp`, sources: filesUnder(CLIENT) };
  return ifChanged(step, () => run(process.execPath, ['node_modules/typescript/bin/tsc', '-p', CLIENT]));
}
