// Brings a checkout up to date: dependencies, generated code, the addon, dist/. Each step runs only if its sources changed.
import { buildAddon } from './build/addon.mjs';
import { installDependencies } from './build/dependencies.mjs';
import { generateCode } from './build/generate.mjs';
import { compileTypeScript } from './build/typescript.mjs';

try {
  await installDependencies();
  await Promise.all([buildAddon(), generateCode().then(compileTypeScript)]);
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
