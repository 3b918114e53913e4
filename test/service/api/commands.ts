import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { freePort } from '../../../services/core/store/embedded/postgres.js';
import { factord, scratchFolder } from '../../support/service-process.js';
import { CSV, probe } from './samples.js';

export function testCommands(service) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'genes.csv'), CSV);
  afterAll(() => rmSync(cwd, { recursive: true }));
  const command = (line) => factord(line.split(' '), { cwd, env: { FACTORD_URL: service.url } }).exited;

  test('a detached run is watched, listed and fetched', async () => {
    const started = await command(
      'run nmf --X genes.csv --n-components 2 --detach --name a\u009b2Jb --labels {"by":"cli"}',
    );
    const id = started.stdout.trim();
    const [watched, listed, fetched] = await Promise.all(
      [`watch ${id} --json`, 'list --label by=cli', `fetch ${id} W H.png --out some --json`].map(command),
    );
    expect([watched.code, JSON.parse(watched.stdout)]).toEqual([0, await service.get(`/v1/runs/${id}`)]);
    expect(listed.stdout).toMatch(new RegExp(`^ID .*\n${id} +nmf .* a\uFFFD2Jb\n$`));
    expect(JSON.parse(fetched.stdout).files).toEqual(['some/W.csv', 'some/H.png']);
    expect(readFileSync(join(cwd, 'some/W.csv'))).toEqual(await service.bytes(`/v1/runs/${id}/artifacts/W?format=csv`));

    expect((await command(`fetch ${id} W Q --out none`)).code).toBe(2);
    expect(readdirSync(join(cwd, 'none'))).toEqual([]);
  });

  test('the exit code tells a failure, a refusal, a cancellation and an absent service apart', async () => {
    const { id } = await service.start(probe({ steps: 10_000, ms: 20 }));
    const outcomes = await Promise.all(
      [
        'run nmf genes.csv --n-components 2 --alpha-w 1e9 --l1-ratio 1 --json',
        'run nmf genes.csv --n-components 9 --init nndsvd --json',
        `watch ${id} --json`,
        `list --url http://127.0.0.1:${await freePort()} --retries 0 --json`,
        `cancel ${id} --json`,
      ].map(command),
    );
    expect(outcomes.map(({ code, stdout }) => [code, JSON.parse(stdout).error?.code])).toEqual([
      [1, 'numerical_failure'],
      [2, 'invalid_parameter'],
      [3, 'cancelled'],
      [75, 'unavailable'],
      [0, undefined],
    ]);
  });
}
