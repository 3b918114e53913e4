import { filesUnder, ifChanged, ROOT } from './step.mjs';

/**
 * Strips the types, file by file, into dist/. `npm run typecheck` checks them.
 * @returns {Promise<void>}
 */
export function compileTypeScript() {
  const sources = ['services', 'clients/typescript'].flatMap(filesUnder).filter((file) => file.endsWith('.ts'));
  return ifChanged({ title: 'Compiling TypeScript', stamp: 'dist/.stamp', sources }, async () => {
    const { build } = await import('esbuild');
    await build({
      absWorkingDir: ROOT,
      entryPoints: sources,
      outbase: '.',
      outdir: 'dist',
      target: 'node20',
      charset: 'utf8',
    });
  });
}
