import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { startAndShow } from '../form/run-form.js';
import { useAction, useInterval, useLoaded } from '../hooks.js';
import { Pending, Problem } from '../parts/notices.js';
import { ReadOptions, uploadAndShow } from '../parts/reading.js';
import { RunTable } from '../parts/run-table.js';
import { client, type Dataset, type Method, take } from '../service.js';
import { datasetTitle, formatShape } from '../wording.js';

const PAGE = 12;

function DropZone(): JSX.Element {
  const [file, setFile] = useState<File>();
  const [isOver, setOver] = useState(false);
  const reading = useAction();
  const read = (chosen?: File): void => {
    if (!chosen) return;
    setFile(chosen);
    reading.perform(() => uploadAndShow(chosen, {}));
  };
  // A file that misses the zone would make the browser leave the page, so all of the window takes it.
  useEffect(() => {
    const onDrag = (event: DragEvent): void => {
      event.preventDefault();
      setOver(event.type === 'dragover');
      if (event.type === 'drop') read(event.dataTransfer?.files[0]);
    };
    const types = ['dragover', 'dragleave', 'drop'] as const;
    for (const type of types) addEventListener(type, onDrag);
    return () => {
      for (const type of types) removeEventListener(type, onDrag);
    };
  }, [reading.isBusy]);
  return (
    <>
      <label class={isOver ? 'drop over' : 'drop'}>
        <input
          type="file"
          onChange={({ currentTarget }) => {
            read(currentTarget.files?.[0]);
            currentTarget.value = '';
          }}
        />
        <strong role="status">{reading.isBusy ? `Reading ${file?.name}…` : 'Drop a file here, or choose one'}</strong>
        <span class="muted">CSV, Excel, Matrix Market, NumPy, MATLAB, .h5ad, 10x, Parquet or an edge list</span>
      </label>
      {file && reading.error && (
        <section class="card">
          <Problem error={reading.error} />
          <ReadOptions
            given={{}}
            isBusy={reading.isBusy}
            onRead={(options) => reading.perform(() => uploadAndShow(file, options))}
          />
        </section>
      )}
    </>
  );
}

function Example({ method }: { method: Method }): JSX.Element {
  const starting = useAction();
  const start = (): void => starting.perform(() => startAndShow({ ...method.example, name: 'Example' }));
  return (
    <>
      <div class="row centred">
        <span class="muted">No file at hand?</span>
        <button type="button" class="primary" disabled={starting.isBusy} onClick={start}>
          Run an example
        </button>
      </div>
      <Problem error={starting.error} />
    </>
  );
}

function Datasets({ datasets }: { datasets: Dataset[] }): JSX.Element {
  return (
    <ul class="tiles">
      {datasets.map((dataset) => (
        <li key={dataset.id}>
          <a class="card" href={`#/datasets/${dataset.id}`}>
            <b>{datasetTitle(dataset)}</b>
            <span class="muted">{formatShape(dataset)}</span>
          </a>
        </li>
      ))}
    </ul>
  );
}

export function HomePage({ methods }: { methods: Method[] }): JSX.Element {
  const [count, setCount] = useState(PAGE);
  const { value, error, reload } = useLoaded(
    () => Promise.all([take(client.listRuns({ page_size: 6 }), 6), take(client.listDatasets(), count + 1)]),
    [count],
  );
  useInterval(3, reload);
  const [runs, datasets] = value ?? [[], []];
  return (
    <>
      <div class="welcome">
        <h1>Find the parts in your data</h1>
        <p class="muted">Topics in text, programs in cells, signatures in tumours, communities in networks.</p>
      </div>
      <DropZone />
      {!value ? <Pending error={error} /> : runs.length === 0 && <Example method={methods[0]} />}
      {runs.length > 0 && (
        <>
          <h2>Latest runs</h2>
          <section class="card">
            <RunTable runs={runs} />
          </section>
        </>
      )}
      {datasets.length > 0 && <h2>Datasets</h2>}
      <Datasets datasets={datasets.slice(0, count)} />
      {datasets.length > count && (
        <button type="button" onClick={() => setCount(count + 4 * PAGE)}>
          More datasets
        </button>
      )}
    </>
  );
}
