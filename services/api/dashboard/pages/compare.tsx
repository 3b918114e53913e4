import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { useLoaded } from '../hooks.js';
import { Figure } from '../parts/figure.js';
import { LossChart } from '../parts/loss-chart.js';
import { Pending, Status } from '../parts/notices.js';
import { Scroller } from '../parts/scroller.js';
import { client, type Loss, type Run, take } from '../service.js';
import { formatDuration, formatValue, runTitle } from '../wording.js';

type Row = [name: string, values: unknown[]];

function rowsOf(records: Record<string, unknown>[]): Row[] {
  const names = new Set(records.flatMap(Object.keys));
  return [...names].map((name) => [name, records.map((record) => record[name])]);
}

const differs = ([, values]: Row): boolean => new Set(values.map((value) => JSON.stringify(value))).size > 1;

/** The first curve of each run, named after the run. */
async function firstCurve(run: Run): Promise<Loss[]> {
  const losses = await take(client.listLosses(run.id));
  const series = run.name ? `${run.name} ${run.id.slice(-5)}` : runTitle(run);
  return losses.filter((point) => point.series === losses[0].series).map((point) => ({ ...point, series }));
}

function SharedFigures({ runs }: { runs: Run[] }): JSX.Element | null {
  const names = runs[0].figures
    .map(({ name }) => name)
    .filter((name) => runs.every(({ figures }) => figures.some((figure) => figure.name === name)));
  const [name, choose] = useState(names.find((each) => each !== 'loss') ?? names[0]);
  if (!name) return null;
  return (
    <>
      <div class="row heading">
        <h2 class="grow">Figures</h2>
        <select aria-label="Figure" value={name} onChange={({ currentTarget }) => choose(currentTarget.value)}>
          {names.map((each) => (
            <option key={each}>{each}</option>
          ))}
        </select>
      </div>
      <div class="gallery">
        {runs.map((run) => (
          <Figure key={run.id} id={run.id} name={name} caption={runTitle(run)} />
        ))}
      </div>
    </>
  );
}

export function ComparePage({ ids }: { ids: string[] }): JSX.Element {
  const { value, error } = useLoaded(async () => {
    const runs = await Promise.all(ids.map((id) => client.getRun(id)));
    return { runs, losses: (await Promise.all(runs.map(firstCurve))).flat() };
  }, [ids.join()]);
  if (!value) return <Pending error={error} />;
  const { runs, losses } = value;
  const settings = runs.map(({ method, inputs, params, seed, precision }) => ({
    method,
    ...inputs,
    ...params,
    seed,
    precision,
  }));
  const groups = {
    'Settings that differ': rowsOf(settings).filter(differs),
    Results: rowsOf(runs.map((run) => ({ ...run.metrics, took: formatDuration(run) }))),
  };
  return (
    <>
      <h1>Compare runs</h1>
      <section class="card">
        <Scroller label="Comparison">
          <table>
            <thead>
              <tr>
                <td />
                {runs.map((run) => (
                  <th key={run.id} scope="col">
                    <a href={`#/runs/${run.id}`}>{runTitle(run)}</a> <Status run={run} />
                  </th>
                ))}
              </tr>
            </thead>
            {Object.entries(groups).map(([title, rows]) => (
              <tbody key={title}>
                <tr class="group">
                  <th scope="rowgroup" colSpan={runs.length + 1}>
                    {rows.length > 0 ? title : `${title}: none`}
                  </th>
                </tr>
                {rows.map(([name, values]) => (
                  <tr key={name}>
                    <th scope="row">{name}</th>
                    {values.map((each, at) => (
                      <td key={runs[at].id}>{formatValue(each)}</td>
                    ))}
                  </tr>
                ))}
              </tbody>
            ))}
          </table>
        </Scroller>
      </section>
      {losses.length > 0 && (
        <>
          <h2>Loss</h2>
          <section class="card">
            <LossChart losses={losses} />
          </section>
        </>
      )}
      <SharedFigures runs={runs} />
    </>
  );
}
