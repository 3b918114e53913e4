// npm run lint:others: the linters and type checkers of everything that is not TypeScript.
import { execFileSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { ROOT, run } from './build/step.mjs';
import { pythonWith } from './python.mjs';

/** @param {string[]} patterns */
const tracked = (...patterns) =>
  execFileSync('git', ['ls-files', ...patterns], { cwd: ROOT, encoding: 'utf8' })
    .trim()
    .split('\n');

const python = pythonWith('lint', [
  'ruff==0.17.8',
  'mypy==2.5.0',
  'clang-format==14.0.6',
  'numpy',
  'types-requests',
  'types-tqdm',
]);
await run(process.execPath, ['node_modules/@bufbuild/buf/bin/buf', 'lint', 'proto']);
await run(join(dirname(python), 'clang-format'), ['--dry-run', '--Werror', ...tracked('*.cc', '*.h')]);
await run(python, ['-m', 'ruff', 'check', ...tracked('*.py')]);
await run(python, ['-m', 'ruff', 'format', '--check', ...tracked('*.py')]);
await run(python, ['-m', 'mypy', ...tracked('*.py', ':!:test/', ':!:*/tests/*')]);
