import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { startService } from './support/service.js';

test("the README's curl example prints two components", async () => {
  const readme = readFileSync(new URL('../README.md', import.meta.url), 'utf8');
  const script = [...readme.matchAll(/```sh\n(.*?)```/gs)]
    .map(([, code]) => code)
    .find((code) => code.includes('curl'));
  const service = await startService();
  try {
    const { stdout } = await promisify(execFile)('bash', [
      '-e',
      '-c',
      script.replaceAll('localhost:8080', service.url),
    ]);
    const firstCells = stdout
      .trim()
      .split(/\r?\n/)
      .map((line) => line.split(',')[0]);
    expect(stdout).toContain('goal,match,vote,law');
    expect(firstCells.slice(1)).toEqual(['component_1', 'component_2']);
  } finally {
    await service.stop();
  }
});
