/** The solver processes that are alive, and what they can take on. */
import { FactordError } from '../errors.js';
import { type Database, inSeconds } from './database.js';

export interface Capacity {
  id: string;
  engine: string;
  threads: number;
  memoryBytes: number;
}

export async function reportAlive(db: Database, solver: Capacity, seconds: number): Promise<void> {
  const { id, engine, threads, memoryBytes } = solver;
  await db.$executeRaw`
    INSERT INTO solvers (id, engine, threads, memory_bytes, alive_until)
    VALUES (${id}, ${engine}, ${threads}, ${memoryBytes}, ${inSeconds(seconds)})
    ON CONFLICT (id) DO UPDATE SET alive_until = excluded.alive_until`;
}

export function liveSolvers(db: Database): Promise<Capacity[]> {
  return db.$queryRaw`
    SELECT id, engine, threads, memory_bytes::float8 AS "memoryBytes" FROM solvers WHERE alive_until > now()`;
}

const inMegabytes = (bytes: number): string => `${Math.ceil(bytes / 2 ** 20).toLocaleString('en')} MB`;

export function largestMemory(solvers: readonly Capacity[]): number | undefined {
  return solvers.length > 0 ? Math.max(...solvers.map(({ memoryBytes }) => memoryBytes)) : undefined;
}

/** With no solver alive there is nothing to compare with: the first one to take the run then decides. */
export function checkMemory(neededBytes: number, solvers: readonly Capacity[]): void {
  const largest = largestMemory(solvers);
  if (largest === undefined || neededBytes <= largest) return;
  throw new FactordError(
    'limit_exceeded',
    `The run needs about ${inMegabytes(neededBytes)} of memory, and the largest solver has ${inMegabytes(largest)}. ` +
      'Use less data, fewer components or precision "float32", or start a solver with a larger --memory-mb.',
  );
}
