import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { useAction } from '../hooks.js';
import { useLiveRun } from '../live-run.js';
import { Artifacts } from '../parts/artifacts.js';
import { DeleteButton } from '../parts/delete-button.js';
import { Facts } from '../parts/facts.js';
import { Gallery } from '../parts/gallery.js';
import { LossChart } from '../parts/loss-chart.js';
import { Pending, Problem, Status, Warnings } from '../parts/notices.js';
import { Scroller } from '../parts/scroller.js';
import { Tabs } from '../parts/tabs.js';
import { Tree } from '../parts/tree.js';
import { curlCommand } from '../request.js';
import { client, hasEnded, type Method, type Run, saveFile } from '../service.js';
import { formatDuration, runTitle } from '../wording.js';

function Request({ run }: { run: Run }): JSX.Element {
  const [note, setNote] = useState('This command repeats the run.');
  const text = useRef<HTMLPreElement>(null);
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(curlCommand(run));
      setNote('Copied.');
    } catch {
      // Browsers offer the clipboard only over TLS and on the loopback.
      getSelection()?.selectAllChildren(text.current as Node);
      setNote('The command is selected: press Ctrl-C.');
    }
  }
  return (
    <section class="card">
      <div class="row">
        <button type="button" onClick={copy}>
          Copy as curl
        </button>
        <span class="muted" role="status">
          {note}
        </span>
      </div>
      <Scroller label="Command">
        <pre ref={text}>{curlCommand(run)}</pre>
      </Scroller>
    </section>
  );
}

export function RunPage({ id, methods }: { id: string; methods: Method[] }): JSX.Element {
  const { run, losses, error } = useLiveRun(id);
  const action = useAction();
  if (!run) return <Pending error={error} />;
  const method = methods.find(({ name }) => name === run.method);
  const hasTree = run.artifacts.some(({ name, kind }) => name === 'tree' && kind === 'document');
  const lossCard = losses.length > 0 && (
    <section class="card">
      <LossChart losses={losses} />
    </section>
  );
  return (
    <>
      <div class="row heading">
        <div class="grow">
          <h1>
            {runTitle(run)}{' '}
            <span role="status">
              <Status run={run} />
            </span>
          </h1>
          <p class="muted">
            {run.method} · {formatDuration(run)} · <code>{id}</code>
          </p>
        </div>
        {run.status === 'succeeded' && (
          <button
            type="button"
            class="primary"
            onClick={() => action.perform(() => saveFile(client.downloadArchive(id)))}
          >
            Download all
          </button>
        )}
        <a class="button" href={`#/new/${id}`}>
          Change and rerun
        </a>
        {hasEnded(run) ? (
          <DeleteButton action={action} what="this run and its results" remove={() => client.deleteRun(id)} />
        ) : (
          <button type="button" class="danger" onClick={() => action.perform(() => client.cancel(id))}>
            Cancel
          </button>
        )}
      </div>
      {!hasEnded(run) && <progress aria-label="Progress" value={run.progress.fraction} />}
      <Problem error={action.error ?? error ?? (run.error ? { message: run.error.detail } : undefined)} />
      <Warnings warnings={run.warnings} />
      {Object.keys(run.metrics).length > 0 && (
        <section class="card metrics">
          <Facts values={run.metrics} notes={method?.metrics} />
        </section>
      )}
      <Tabs
        panels={{
          Figures: run.figures.length > 0 && <Gallery run={run} method={method} />,
          Tree: hasTree && (
            <section class="card">
              <Tree id={id} />
            </section>
          ),
          Tables: run.artifacts.length > 0 && <Artifacts run={run} method={method} />,
          Loss: lossCard || (!hasEnded(run) && <p class="muted">No loss has been reported yet.</p>),
          Request: <Request run={run} />,
        }}
      />
    </>
  );
}
