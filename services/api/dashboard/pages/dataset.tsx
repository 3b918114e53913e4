import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { freshDraft } from '../form/draft.js';
import { RunForm } from '../form/run-form.js';
import { useAction, useLoaded } from '../hooks.js';
import { DeleteButton } from '../parts/delete-button.js';
import { Excerpt } from '../parts/excerpt.js';
import { Facts } from '../parts/facts.js';
import { Pending, Problem, Warnings } from '../parts/notices.js';
import { ReadOptions, uploadAndShow, uploads } from '../parts/reading.js';
import { ValueMenu } from '../parts/value-menu.js';
import { client, type Dataset, type Method } from '../service.js';
import { datasetTitle, formatCount, formatShape } from '../wording.js';

const FIRST_METHOD: Record<string, string> = { table: 'vectorize', graph: 'mnmf' };

function Content({ dataset }: { dataset: Dataset }): JSX.Element {
  const parts = dataset.parts?.filter(({ kind }) => kind !== 'collection' && kind !== 'document');
  const [part, choose] = useState(dataset.main ?? parts?.[0]?.name);
  return (
    <>
      {parts && <ValueMenu label="Part" values={parts} chosen={part} choose={choose} />}
      <Excerpt
        key={part}
        outline={parts?.find(({ name }) => name === part) ?? dataset}
        pageSize={5}
        download={(options) => client.downloadDataset(dataset.id, { ...options, part })}
      />
    </>
  );
}

export function DatasetPage({ id, methods }: { id: string; methods: Method[] }): JSX.Element {
  const { value: dataset, error } = useLoaded(() => client.getDataset(id), [id]);
  const action = useAction();
  if (!dataset) return <Pending error={error} />;
  const upload = uploads.get(id);
  const method = methods.find(({ name }) => name === FIRST_METHOD[dataset.kind]) ?? methods[0];
  return (
    <>
      <div class="row heading">
        <div class="grow">
          <h1>{datasetTitle(dataset)}</h1>
          <p class="muted">
            {formatShape(dataset)}
            {dataset.missing ? `, ${formatCount(dataset.missing)} cells missing` : ''} · <code>{id}</code>
          </p>
        </div>
        <DeleteButton action={action} what="this dataset" remove={() => client.deleteDataset(id)} />
      </div>
      <Problem error={action.error} />
      <Warnings warnings={dataset.warnings} />
      <h2>How it was read</h2>
      <section class="card">
        <Facts values={dataset.detected} />
        <Content dataset={dataset} />
        {upload && (
          <details>
            <summary>Not right? Read it another way</summary>
            <ReadOptions
              given={upload.options}
              isBusy={action.isBusy}
              onRead={(options) => action.perform(() => uploadAndShow(upload.file, options))}
            />
          </details>
        )}
      </section>
      <h2>Factorize it</h2>
      <RunForm methods={methods} dataset={dataset} initial={freshDraft(method, dataset)} />
    </>
  );
}
