import { filesUnder, ifChanged, run } from './step.mjs';

/** @returns {Promise<void>} */
export function compileTypeScript() {
  const sources = ['services', 'clients/typescript'].flatMap(filesUnder).filter((file) => file.endsWith('.ts'));
  return ifChanged({ title: 'Compiling TypeScript', stamp: 'dist/.stamp', sources }, () =>
    run(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json']),
  );
}
