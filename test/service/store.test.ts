/** The store, on a real PostgreSQL and a real S3 server on the loopback. */
import { readFileSync, rmSync } from 'node:fs';
import pg from 'pg';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { schemaDiff } from '../../scripts/schema-diff.mjs';
import { readConfig } from '../../services/core/config.js';
import { labelledVector } from '../../services/core/data/value.js';
import { createLog } from '../../services/core/log.js';
import { Blobs, openBlobs } from '../../services/core/store/blobs/blobs.js';
import { folderBackend } from '../../services/core/store/blobs/folder.js';
import { type EmbeddedPostgres, startPostgres } from '../../services/core/store/embedded/postgres.js';
import { recordBatches, recordCheckpoint, recordReport } from '../../services/core/store/journal.js';
import { claimRun, endRun, ownedBy, requeueRun } from '../../services/core/store/lifecycle.js';
import { migrate } from '../../services/core/store/migrate.js';
import { openStore, type Store } from '../../services/core/store/store.js';
import { loadValue, packValue } from '../../services/core/store/values.js';
import { scratchFolder } from '../support/service-process.js';
import { collect } from '../support/service-rest.js';
import { startS3 } from '../support/service-s3.js';

const folder = scratchFolder();
const log = createLog('silent');
let postgres: EmbeddedPostgres;
let store: Store;

beforeAll(async () => {
  postgres = await startPostgres(folder, log, { disposable: true });
  store = await openStore(
    { databaseUrl: postgres.url, blobUrl: `file:${folder}/blobs` },
    readConfig(new Map(), {}),
    log,
  );
});

afterAll(async () => {
  await store?.close();
  await postgres?.stop();
  rmSync(folder, { recursive: true });
});

async function query(url, sql) {
  const client = new pg.Client(url);
  await client.connect();
  return (await client.query(sql).finally(() => client.end())).rows;
}

async function newDatabase(name) {
  await query(postgres.url, `CREATE DATABASE ${name}`);
  return postgres.url.replace(/postgres$/, name);
}

const STRUCTURE = `
  SELECT line FROM (
    SELECT concat_ws(' ', table_name, column_name, udt_name, is_nullable, column_default) AS line
      FROM information_schema.columns WHERE table_schema = 'public'
    UNION SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'
    UNION SELECT conname || pg_get_constraintdef(oid) FROM pg_constraint WHERE connamespace = 'public'::regnamespace
    UNION SELECT typname || enumlabel FROM pg_enum JOIN pg_type ON pg_type.oid = enumtypid
      WHERE typnamespace = 'public'::regnamespace
  ) lines WHERE line NOT LIKE '%_prisma_migrations%' ORDER BY line`;

test('the migrations add up to prisma/schema.prisma: if not, run "npm run migration"', async () => {
  const url = await newDatabase('declared');
  await query(url, await schemaDiff(null, readFileSync('prisma/schema.prisma', 'utf8'), url));
  expect(await query(postgres.url, STRUCTURE)).toEqual(await query(url, STRUCTURE));
});

test('processes may migrate at the same time, and a database from the future is refused', async () => {
  const url = await newDatabase('shared');
  expect(new Set(await Promise.all([migrate(url), migrate(url), migrate(url)])).size).toBe(1);
  await query(url, "INSERT INTO _prisma_migrations (id, checksum, migration_name) VALUES ('1', '', '29990101_new')");
  await expect(migrate(url)).rejects.toThrow(/29990101_new.*Upgrade factord/);
});

const START = {
  engine: { version: '1', kernels: 'avx2' },
  params: { z: 0.1 + 0.2, a: 5e-324 },
  precision: 'float64',
  memoryBytes: 1,
};
const REPORT = { fraction: 0.5, losses: [{ series: 's', iteration: 1, loss: 0.1 + 0.2, seconds: 0 }], warnings: [] };
const CHECKPOINT = { key: 'k', call: '', task: 0, blob: 'b' };

async function resumedRun(id, engine = START.engine) {
  const data = {
    id,
    projectId: 'default',
    method: 'm',
    inputs: {},
    sources: [],
    params: {},
    seed: 1,
    labels: {},
    priority: 0,
    quick: false,
  };
  const queued = await store.db.run.create({ data });
  await claimRun(store, queued, START);
  expect(await claimRun(store, queued, START)).toBeUndefined();
  const stale = { runId: id, number: 1 };
  await recordCheckpoint(store.db, stale, CHECKPOINT);
  await requeueRun(store, ownedBy(stale), { crashed: true });
  const run = await claimRun(store, await store.db.run.findUnique({ where: { id } }), { ...START, engine });
  return { stale, run };
}

test('a stale attempt can write nothing, and its successor says nothing twice', async () => {
  const { stale, run } = await resumedRun('run_fenced');
  expect(JSON.stringify(run.params)).toBe(JSON.stringify(START.params));
  const include = { events: true, losses: true, checkpoints: true, batches: true };
  const everything = () => store.db.run.findUnique({ where: { id: run.id }, include });
  const before = await everything();
  expect(await recordReport(store.db, stale, REPORT)).toBe(false);
  await recordCheckpoint(store.db, stale, { ...CHECKPOINT, blob: 'stale' });
  await recordBatches(store.db, stale, [{ id: 'batch_1', call: 'c', indices: [0] }], 'stale');
  await requeueRun(store, ownedBy(stale), { crashed: true });
  await endRun(store, ownedBy(stale), { status: 'cancelled' });
  expect(await everything()).toEqual(before);
  expect(before.checkpoints).toMatchObject([CHECKPOINT]);

  await recordReport(store.db, { runId: run.id, number: 2 }, REPORT);
  const reported = await everything();
  expect(reported.losses).toMatchObject(REPORT.losses);
  await recordReport(store.db, { runId: run.id, number: 2 }, REPORT);
  expect(await everything()).toEqual(reported);
});

test('a run that moves to another engine starts over', async () => {
  const { run } = await resumedRun('run_moved', { version: '1', kernels: 'portable' });
  expect(await store.db.checkpoint.count({ where: { runId: run.id } })).toBe(0);
});

test('a write that fills the disk is named as such, and leaves no file', async () => {
  const backend = folderBackend(`${folder}/blobs`);
  function* filling(chunks) {
    yield* chunks;
    throw Object.assign(new Error('write'), { code: 'ENOSPC' });
  }
  const blobs = new Blobs(
    { ...backend, put: (key, chunks) => backend.put(key, filling(chunks)) },
    { installation: 'full' },
  );
  const saving = blobs.save('ds_1', 'value', packValue(labelledVector(new Float64Array(1e5))));
  await expect(saving).rejects.toMatchObject({ code: 'storage_full' });
  expect(await collect(blobs.list())).toEqual([]);
});

test('S3 keeps small and multipart blobs, and says when it is gone', async () => {
  const s3 = await startS3();
  const blobs = await openBlobs({ url: s3.url, s3: s3.access, installation: 'site' });
  try {
    await blobs.check();
    for (const length of [3, 2_500_000]) {
      const value = labelledVector(new Float64Array(length).map((_, i) => i));
      const blob = await blobs.save('ds_1', 'value', packValue(value));
      const { data } = await loadValue(blobs, { blob, path: [] });
      expect(Buffer.from(data.values.buffer).equals(Buffer.from(value.data.values.buffer))).toBe(true);
      expect(await collect(blobs.list())).toMatchObject([{ key: blob, owner: 'ds_1' }]);
      await blobs.discard([blob]);
      await expect(blobs.load(blob)).rejects.toMatchObject({ code: 'not_found' });
    }
  } finally {
    await s3.stop();
  }
  await expect(blobs.check()).rejects.toMatchObject({ code: 'unavailable' });
});
