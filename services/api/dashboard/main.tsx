/** The frame of the dashboard, and which page a `#/…` address shows. */
import { type JSX, render } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { useLoaded } from './hooks.js';
import { ComparePage } from './pages/compare.js';
import { DatasetPage } from './pages/dataset.js';
import { HomePage } from './pages/home.js';
import { KeyPage } from './pages/key.js';
import { NewRunPage } from './pages/new-run.js';
import { RunPage } from './pages/run.js';
import { RunsPage } from './pages/runs.js';
import { Pending } from './parts/notices.js';
import { ApiError, apiKey, loadMethods, type Method } from './service.js';

function Page({ hash, methods }: { hash: string; methods: Method[] }): JSX.Element {
  const [, page, id] = hash.split('/');
  if (page === 'datasets' && id) return <DatasetPage id={id} methods={methods} />;
  if (page === 'runs') return id ? <RunPage id={id} methods={methods} /> : <RunsPage />;
  if (page === 'compare' && id) return <ComparePage ids={id.split(',')} />;
  if (page === 'new') return <NewRunPage like={id} methods={methods} />;
  return page === 'key' ? <KeyPage /> : <HomePage methods={methods} />;
}

const LINKS = { '#/': 'Data', '#/runs': 'Runs', '#/new': 'New run', '#/key': apiKey ? 'Change key' : 'Key' };

function sectionOf(hash: string): string {
  const [, page = ''] = hash.split('/');
  return `#/${{ datasets: '', compare: 'runs' }[page] ?? page}`;
}

function App(): JSX.Element {
  const [hash, setHash] = useState(location.hash || '#/');
  const main = useRef<HTMLElement>(null);
  useEffect(() => {
    addEventListener('hashchange', () => {
      setHash(location.hash || '#/');
      scrollTo(0, 0);
      main.current?.focus({ preventScroll: true });
    });
  }, []);
  const methods = useLoaded(loadMethods, []);
  const needsKey = methods.error instanceof ApiError && methods.error.code === 'unauthenticated';
  return (
    <>
      <header class="top">
        <a class="brand" href="#/">
          <img src="dashboard/icon.svg" alt="" width="24" height="24" />
          factord
        </a>
        <nav aria-label="Main">
          {Object.entries(LINKS).map(([href, text]) => (
            <a key={href} href={href} aria-current={sectionOf(hash) === href ? 'page' : undefined}>
              {text}
            </a>
          ))}
          <a href="docs">API</a>
        </nav>
      </header>
      <main ref={main} tabIndex={-1}>
        {needsKey ? (
          <KeyPage refusal={apiKey ? methods.error : undefined} />
        ) : methods.value ? (
          <Page key={hash} hash={hash} methods={methods.value} />
        ) : (
          <Pending error={methods.error} />
        )}
      </main>
    </>
  );
}

render(<App />, document.body);
