// npm's `prepare`: builds all that a tarball holds, before `npm pack` and when the package is installed from git.
import { installDependencies } from './build/dependencies.mjs';
import { generateCode } from './build/generate.mjs';
import { asScript } from './build/step.mjs';
import { compileTypeScript, declareClient } from './build/typescript.mjs';

// The build itself calls `npm ci`, and goes on from there.
if (process.env.npm_command !== 'ci') {
  await asScript(async () => {
    await installDependencies();
    await generateCode();
    await compileTypeScript();
    await declareClient();
  });
}
