// Brings a checkout up to date: dependencies, generated code, the addon, dist/. Each step runs only if its sources changed.
import { buildAddon } from './build/addon.mjs';
import { installDependencies } from './build/dependencies.mjs';
import { generateCode } from './build/generate.mjs';
import { asScript } from './build/step.mjs';
import { compileTypeScript } from './build/typescript.mjs';

await asScript(async () => {
  await installDependencies();
  await Promise.all([buildAddon(), generateCode().then(compileTypeScript)]);
});
