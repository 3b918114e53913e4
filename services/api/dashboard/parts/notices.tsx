import type { JSX } from 'preact';
import type { Run } from '../service.js';

export function Problem({ error }: { error?: { message: string } }): JSX.Element | null {
  return error ? (
    <p class="notice problem" role="alert">
      {error.message}
    </p>
  ) : null;
}

export function Pending({ error }: { error?: Error }): JSX.Element {
  return error ? <Problem error={error} /> : <p class="muted">Loading…</p>;
}

export function Warnings({ warnings }: { warnings: Run['warnings'] }): JSX.Element {
  return (
    <>
      {warnings.map(({ message }) => (
        <p key={message} class="notice warning">
          {message}
        </p>
      ))}
    </>
  );
}

export function Status({ run: { status } }: { run: Run }): JSX.Element {
  return <span class={`status ${status}`}>{status}</span>;
}
