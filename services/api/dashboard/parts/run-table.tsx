import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Run } from '../service.js';
import { formatDuration, formatTime, runTitle } from '../wording.js';
import { Status } from './notices.js';
import { Scroller } from './scroller.js';

export function RunTable({ runs }: { runs: Run[] }): JSX.Element {
  const [chosen, setChosen] = useState<string[]>([]);
  const toggle = (id: string): void =>
    setChosen(chosen.includes(id) ? chosen.filter((each) => each !== id) : [...chosen, id]);
  return (
    <>
      <Scroller label="Runs">
        <table>
          <thead>
            <tr>
              <td class="tight" />
              <th scope="col">Run</th>
              <th scope="col">Status</th>
              <th scope="col" class="roomy">
                Method
              </th>
              <th scope="col" class="number roomy">
                Took
              </th>
              <th scope="col" class="number roomy">
                Started
              </th>
            </tr>
          </thead>
          <tbody>
            {runs.map((run) => (
              <tr key={run.id}>
                <td class="tight">
                  <input
                    type="checkbox"
                    aria-label={`Compare ${runTitle(run)}`}
                    checked={chosen.includes(run.id)}
                    onChange={() => toggle(run.id)}
                  />
                </td>
                <td>
                  <a href={`#/runs/${run.id}`}>{runTitle(run)}</a>
                </td>
                <td>
                  <Status run={run} /> {run.status === 'running' && `${Math.floor(100 * run.progress.fraction)}%`}
                </td>
                <td class="roomy">{run.method}</td>
                <td class="number roomy">{formatDuration(run)}</td>
                <td class="number roomy muted">{formatTime(run.created_at)}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </Scroller>
      {runs.length > 1 && (
        <div class="row">
          <button
            type="button"
            disabled={chosen.length < 2}
            onClick={() => location.assign(`#/compare/${chosen.join()}`)}
          >
            Compare
          </button>
          <span class="muted">{chosen.length < 2 ? 'Tick two or more runs.' : `${chosen.length} runs`}</span>
        </div>
      )}
    </>
  );
}
