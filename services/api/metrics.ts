/** `/metrics`. Runs and solvers are read from the database and are the same on every API process; requests are its own. */
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { Database } from '../core/store/database.js';
import type { RunTotal } from '../core/store/generated/client.js';
import { UNFINISHED } from '../core/store/records.js';
import { liveSolvers } from '../core/store/solvers.js';
import { DURATION_BOUNDS } from '../core/store/totals.js';

export class Metrics {
  private readonly own = new Registry();
  private readonly requests = new Histogram({
    name: 'factord_request_seconds',
    help: 'Requests by the time to their last byte, waits and event streams included.',
    labelNames: ['protocol', 'operation', 'status'],
    buckets: [0.005, 0.025, 0.1, 0.5, 2.5, 10, 60],
    registers: [this.own],
  });

  constructor(private readonly db: Database) {
    collectDefaultMetrics({ register: this.own, eventLoopMonitoringPrecision: 100 });
  }

  countRequest(protocol: 'rest' | 'grpc', operation: string, status: string | number, milliseconds: number): void {
    this.requests.observe({ protocol, operation, status }, milliseconds / 1000);
  }

  /** With a project, only its own runs. */
  async render(projectId?: string): Promise<string> {
    const registry = new Registry();
    const totals = await this.db.runTotal.findMany({ where: { projectId } });
    await this.addQueue(registry, projectId);
    addOutcomes(registry, totals);
    if (projectId === undefined) await this.addSolvers(registry);
    const registries = projectId === undefined ? [registry, this.own] : [registry];
    return `${await Registry.merge(registries).metrics()}\n${durations(totals)}`;
  }

  private async addQueue(registry: Registry, projectId?: string): Promise<void> {
    const where = { projectId, status: { in: UNFINISHED } };
    const groups = await this.db.run.groupBy({ by: ['status'], where, _count: true, _min: { createdAt: true } });
    const [queued, running] = ['queued', 'running'].map((wanted) => groups.find(({ status }) => status === wanted));
    const oldest = queued?._min.createdAt?.getTime() ?? Date.now();
    gauge(registry, 'factord_runs_queued', 'The depth of the queue.', queued?._count ?? 0);
    gauge(registry, 'factord_runs_running', 'Runs that a solver holds.', running?._count ?? 0);
    gauge(registry, 'factord_oldest_queued_seconds', 'The age of the oldest queued run.', (Date.now() - oldest) / 1000);
  }

  private async addSolvers(registry: Registry): Promise<void> {
    const solvers = await liveSolvers(this.db);
    const threads = solvers.reduce((total, solver) => total + solver.threads, 0);
    gauge(registry, 'factord_solvers', 'Live solver processes.', solvers.length);
    gauge(registry, 'factord_solver_threads', 'Their threads.', threads);
  }
}

function gauge(registry: Registry, name: string, help: string, value: number): void {
  new Gauge({ name, help, registers: [registry] }).set(value);
}

function addOutcomes(registry: Registry, totals: RunTotal[]): void {
  const ended = new Counter({
    name: 'factord_runs_ended_total',
    help: 'Ended runs, with the error code of those that failed.',
    labelNames: ['method', 'status', 'code'],
    registers: [registry],
  });
  for (const { method, outcome, count } of totals) {
    const hasFailed = outcome !== 'succeeded' && outcome !== 'cancelled';
    ended.inc(hasFailed ? { method, status: 'failed', code: outcome } : { method, status: outcome }, Number(count));
  }
}

/** Written out, because prom-client builds a histogram only from single observations. */
function durations(totals: RunTotal[]): string {
  const name = 'factord_run_seconds';
  const succeeded = totals.filter(({ outcome }) => outcome === 'succeeded');
  const series = [...new Set(succeeded.map(({ method }) => method))].flatMap((method) => {
    const rows = succeeded.filter((row) => row.method === method);
    const upTo = (last: number): number =>
      rows.reduce((sum, row) => sum + (row.bucket <= last ? Number(row.count) : 0), 0);
    return [
      ...DURATION_BOUNDS.map(
        (bound, i) => `${name}_bucket{method="${method}",le="${Number.isFinite(bound) ? bound : '+Inf'}"} ${upTo(i)}`,
      ),
      `${name}_sum{method="${method}"} ${rows.reduce((sum, row) => sum + row.seconds, 0)}`,
      `${name}_count{method="${method}"} ${upTo(DURATION_BOUNDS.length)}`,
    ];
  });
  return [
    `# HELP ${name} Successful runs by the time from first start to end.`,
    `# TYPE ${name} histogram`,
    ...series,
    '',
  ].join('\n');
}
