/** Applies prisma/migrations and records them as Prisma would, whose own migration engine is not in the registry. */
import { createHash, randomUUID } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { FactordError } from '../errors.js';
import { PACKAGE_ROOT, VERSION } from '../package.js';
import { DEFAULT_PROJECT, newId } from './ids.js';

const FOLDER = join(PACKAGE_ROOT, 'prisma/migrations');

const LEDGER = `CREATE TABLE IF NOT EXISTS _prisma_migrations (
  id varchar(36) PRIMARY KEY, checksum varchar(64) NOT NULL, finished_at timestamptz,
  migration_name varchar(255) NOT NULL, logs text, rolled_back_at timestamptz,
  started_at timestamptz NOT NULL DEFAULT now(), applied_steps_count integer NOT NULL DEFAULT 0)`;

/** Brings the database up to date, all or nothing, and returns the installation's id. Safe from many processes. */
export async function migrate(connectionString: string): Promise<string> {
  const client = new pg.Client({ connectionString, connectionTimeoutMillis: 5000 }).on('error', () => {});
  await client.connect();
  try {
    await client.query(`BEGIN; SELECT pg_advisory_xact_lock(hashtext('factord migrations')); ${LEDGER}`);
    await applyMissing(client);
    await client.query('INSERT INTO projects (id) VALUES ($1) ON CONFLICT DO NOTHING', [DEFAULT_PROJECT]);
    await client.query('INSERT INTO installation SELECT $1 WHERE NOT EXISTS (SELECT FROM installation)', [
      newId('site'),
    ]);
    const { rows } = await client.query('SELECT id FROM installation');
    await client.query('COMMIT');
    return rows[0].id;
  } finally {
    await client.end();
  }
}

async function applyMissing(client: pg.Client): Promise<void> {
  const known = readdirSync(FOLDER).filter((name) => /^\d+_/.test(name));
  const { rows } = await client.query('SELECT migration_name FROM _prisma_migrations');
  const applied: string[] = rows.map((row) => row.migration_name);
  const newer = applied.find((name) => !known.includes(name));
  if (newer) {
    const remedy = 'Upgrade factord, or restore the backup made before the upgrade.';
    throw new FactordError('conflict', `The database has the migration ${newer}, newer than ${VERSION}. ${remedy}`);
  }
  for (const name of known.sort().filter((name) => !applied.includes(name))) {
    const sql = readFileSync(join(FOLDER, name, 'migration.sql'), 'utf8');
    await client.query(sql);
    await client.query(
      `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
       VALUES ($1, $2, $3, now(), 1)`,
      [randomUUID(), createHash('sha256').update(sql).digest('hex'), name],
    );
  }
}
