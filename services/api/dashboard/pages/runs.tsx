import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { useInterval, useLoaded } from '../hooks.js';
import { Pending } from '../parts/notices.js';
import { RunTable } from '../parts/run-table.js';
import { client, type Run, take } from '../service.js';

const PAGE = 40;
const STATUSES: Run['status'][] = ['queued', 'running', 'succeeded', 'failed', 'cancelled'];

export function RunsPage(): JSX.Element {
  const [count, setCount] = useState(PAGE);
  const [status, setStatus] = useState<Run['status']>();
  const { value: runs, error, reload } = useLoaded(() => take(client.listRuns({ status }), count + 1), [count, status]);
  useInterval(3, reload);
  return (
    <>
      <div class="row heading">
        <h1 class="grow">Runs</h1>
        <select
          aria-label="Status"
          onChange={({ currentTarget }) => setStatus(STATUSES[currentTarget.selectedIndex - 1])}
        >
          {['any status', ...STATUSES].map((each) => (
            <option key={each}>{each}</option>
          ))}
        </select>
      </div>
      <section class="card">
        {!runs ? (
          <Pending error={error} />
        ) : runs.length > 0 ? (
          <RunTable runs={runs.slice(0, count)} />
        ) : (
          <p class="muted">
            There are none. <a href="#/">Start from a file.</a>
          </p>
        )}
      </section>
      {runs && runs.length > count && (
        <button type="button" onClick={() => setCount(count + PAGE)}>
          Older runs
        </button>
      )}
    </>
  );
}
