// npm run migration -- NAME: writes the SQL that leads from the committed prisma/schema.prisma to the edited one.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createLog } from '../services/core/log.js';
import { startPostgres } from '../services/core/store/embedded/postgres.js';
import { schemaDiff } from './schema-diff.mjs';

const SCHEMA = 'prisma/schema.prisma';
const [name = ''] = process.argv.slice(2);
if (!/^[a-z_]+$/.test(name)) throw new Error('Name the migration in lower snake case: npm run migration -- add_keys');

const committed = spawnSync('git', ['show', `HEAD:${SCHEMA}`], { encoding: 'utf8' });
const scratch = mkdtempSync(join(tmpdir(), 'factord-'));
const postgres = await startPostgres(scratch, createLog('warn'), { disposable: true });
try {
  const sql = await schemaDiff(committed.stdout || null, readFileSync(SCHEMA, 'utf8'), postgres.url);
  const folder = `prisma/migrations/${new Date().toISOString().replace(/\D/g, '').slice(0, 14)}_${name}`;
  mkdirSync(folder);
  writeFileSync(`${folder}/migration.sql`, sql);
  console.log(`${folder}/migration.sql`);
} finally {
  await postgres.stop();
  rmSync(scratch, { recursive: true });
}
process.exit(); // The schema engine keeps its connections open.
