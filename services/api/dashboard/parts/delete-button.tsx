import type { JSX } from 'preact';
import type { Action } from '../hooks.js';

interface Props {
  action: Action;
  what: string;
  remove(): Promise<void>;
}

export function DeleteButton({ action, what, remove }: Props): JSX.Element {
  const ask = (): void => {
    if (confirm(`Delete ${what} for good?`)) action.perform(() => remove().then(() => location.assign('#/')));
  };
  return (
    <button type="button" class="danger" onClick={ask}>
      Delete
    </button>
  );
}
