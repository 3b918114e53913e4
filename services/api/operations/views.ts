/** From rows to the resources that clients see. */
import type { Summary } from '../../core/data/summary.js';
import { formatsFor } from '../../core/formats/write/index.js';
import type { DatasetRecord, Repeatable, RunRecord } from '../../core/store/records.js';
import type { DatasetView, PartView, RunView } from './resources.js';

function outline(summary: Summary): Omit<PartView, 'name'> {
  const { kind } = summary;
  switch (kind) {
    case 'matrix':
    case 'graph': {
      const { shape, sparse, precision, nonZeros, missing } = summary;
      return { kind, shape, sparse, precision, non_zeros: nonZeros, missing };
    }
    case 'table':
      return { kind, shape: summary.shape, sparse: false, columns: summary.columns ?? undefined };
    case 'collection': {
      const main = summary.parts.find(({ name }) => name === summary.main);
      const { shape = [], sparse = false } = main ? outline(main.summary) : {};
      return { kind, shape, sparse };
    }
    case 'document':
      return { kind, shape: [], sparse: false };
  }
}

function partsOf(summary: Summary, prefix = ''): PartView[] {
  if (summary.kind !== 'collection') return [];
  return summary.parts.flatMap(({ name, summary: part }) => [
    { name: prefix + name, ...outline(part) },
    ...partsOf(part, `${prefix}${name}/`),
  ]);
}

function content(summary: Summary): Omit<PartView, 'name'> & Pick<DatasetView, 'parts' | 'main'> {
  return { ...outline(summary), ...(summary.kind === 'collection' && { parts: partsOf(summary), main: summary.main }) };
}

export function viewDataset(dataset: DatasetRecord): DatasetView {
  const { id, filename, summary, sha256, detected, warnings } = dataset;
  return {
    id,
    filename,
    ...content(summary),
    formats: formatsFor(summary.kind),
    bytes: Number(dataset.bytes),
    sha256,
    detected,
    warnings,
    created_at: dataset.createdAt.toISOString(),
  };
}

export function repeatable({ method, inputs, params, seed, precision }: RunRecord): Repeatable {
  return { method, inputs, params, seed: Number(seed), precision };
}

export function viewRun(run: RunRecord): RunView {
  const { id, status, threads, name, labels, priority, attempts, warnings, error, engine, result } = run;
  return {
    id,
    status,
    ...repeatable(run),
    memory_bytes: run.memoryBytes === null ? null : Number(run.memoryBytes),
    threads,
    name,
    labels,
    priority,
    timeout_seconds: run.timeoutSeconds,
    webhook: run.webhook,
    webhook_status: run.webhookStatus,
    progress: { fraction: run.progress },
    attempts,
    metrics: result?.metrics ?? {},
    warnings,
    error,
    artifacts: (result?.artifacts ?? []).map(({ name, summary, formats }) => ({ name, ...content(summary), formats })),
    figures: (result?.figures ?? []).map((name) => ({ name })),
    engine,
    created_at: run.createdAt.toISOString(),
    started_at: run.startedAt?.toISOString() ?? null,
    finished_at: run.finishedAt?.toISOString() ?? null,
  };
}
