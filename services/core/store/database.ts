import { hash } from 'node:crypto';
import { PrismaPg } from '@prisma/adapter-pg';
import pg from 'pg';
import { Prisma, PrismaClient } from './generated/client.js';

export type Database = PrismaClient;
/** The database, or a transaction on it. */
export type Queries = Prisma.TransactionClient;

/** `settings` are PostgreSQL's, for each session. */
export function createPool(connectionString: string, max: number, settings: Record<string, string>): pg.Pool {
  const options = Object.entries(settings).map(([name, value]) => `-c ${name}=${value}`);
  const pool = new pg.Pool({
    connectionString,
    max,
    options: options.join(' '),
    keepAlive: true,
    connectionTimeoutMillis: 30_000,
    idleTimeoutMillis: 600_000,
  });
  // A broken connection also fails the query that uses it, and is reported there.
  return pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
}

/** A named statement is parsed and planned once a connection, which is most of what a small one costs. */
const statementNameGenerator = ({ sql }: { sql: string }): string => hash('sha1', sql);

export function openDatabase(url: string): Database {
  // The timeout frees the rows that a frozen process has locked.
  const pool = createPool(url, 8, { timezone: 'UTC', idle_in_transaction_session_timeout: '30s' });
  return new PrismaClient({
    adapter: new PrismaPg(pool, { disposeExternalPool: true, statementNameGenerator }),
    transactionOptions: { maxWait: 30_000, timeout: 60_000 },
  });
}

/** Prisma compiles its query planner on first use, which stalls the event loop. This write matches no row. */
export async function warmUp(db: Database): Promise<void> {
  await db.dataset.updateManyAndReturn({ where: { id: '' }, data: { filename: '', bytes: 0, detected: {} } });
}

const CONSTRAINTS = { unique: /P2002|23505/, reference: /P2003|23503|23001/ };

export function violates(constraint: keyof typeof CONSTRAINTS, error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const known = error instanceof Prisma.PrismaClientKnownRequestError ? [error.code, error.meta] : error.cause;
  return CONSTRAINTS[constraint].test(JSON.stringify(known) ?? '');
}

/** For a JSON column: Prisma's type does not accept interfaces. */
export const json = (value: object): Prisma.InputJsonValue => value as Prisma.InputJsonValue;

/** A moment by the database's clock, the only one that all processes share. */
export const inSeconds = (seconds: number): Prisma.Sql => Prisma.sql`now() + make_interval(secs => ${seconds})`;
