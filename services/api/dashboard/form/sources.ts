/** What can be given as an input: datasets, their parts, and the artifacts of earlier runs. */
import { client, type Dataset, type Method, type Run, take } from '../service.js';
import { datasetTitle, formatShape, runTitle } from '../wording.js';

export type MethodInput = Method['inputs'][number];

export interface Source {
  ref: string;
  title: string;
  group: 'Datasets' | 'Results of runs';
  kind: Dataset['kind'] | 'model';
  /** Of a model. */
  method?: string;
}

const MOST_LISTED = 100;

function ofDataset(dataset: Dataset): Source[] {
  const [name, group] = [datasetTitle(dataset), 'Datasets'] as const;
  const parts = (dataset.parts ?? []).map((part): Source => {
    const title = `${name} / ${part.name} (${formatShape(part)})`;
    return { ref: `${dataset.id}/${part.name}`, title, group, kind: part.kind };
  });
  return [{ ref: dataset.id, title: `${name} (${formatShape(dataset)})`, group, kind: dataset.kind }, ...parts];
}

function ofRun(run: Run): Source[] {
  const [name, group] = [runTitle(run), 'Results of runs'] as const;
  const artifacts = run.artifacts.map((artifact): Source => {
    const title = `${name} / ${artifact.name} (${formatShape(artifact)})`;
    return { ref: `${run.id}/${artifact.name}`, title, group, kind: artifact.kind };
  });
  return [{ ref: run.id, title: name, group, kind: 'model', method: run.method }, ...artifacts];
}

export async function loadSources(): Promise<Source[]> {
  const [datasets, runs] = await Promise.all([
    take(client.listDatasets(), MOST_LISTED),
    take(client.listRuns({ status: 'succeeded' }), MOST_LISTED),
  ]);
  return [...datasets.flatMap(ofDataset), ...runs.flatMap(ofRun)];
}

const SERVES_AS: Record<string, string[]> = {
  matrix: ['matrix', 'graph', 'table'],
  graph: ['graph', 'matrix'],
  table: ['table'],
  collection: ['collection', 'matrix', 'graph', 'table'],
};

export function fits({ kind, method = '' }: Pick<Source, 'kind' | 'method'>, input: MethodInput): boolean {
  if (kind === 'model') return input.models?.includes(method) ?? false;
  return input.kind === 'any' || (SERVES_AS[kind]?.includes(input.kind) ?? false);
}
