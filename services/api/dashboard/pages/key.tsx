import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Problem } from '../parts/notices.js';
import { apiKey, switchKey } from '../service.js';

export function KeyPage({ refusal }: { refusal?: Error }): JSX.Element {
  const [key, setKey] = useState('');
  const adopt = (chosen: string | null): void => {
    if (location.hash === '#/key') history.replaceState(null, '', '#/');
    switchKey(chosen);
  };
  const submit = (event: Event): void => {
    event.preventDefault();
    adopt(key.trim());
  };
  return (
    <form class="card narrow" onSubmit={submit}>
      <h1>Enter your API key</h1>
      <Problem error={refusal} />
      <div class="field">
        <label for="key">API key</label>
        <input
          id="key"
          type="password"
          required
          pattern="\s*[!-~]+\s*"
          value={key}
          onInput={({ currentTarget }) => setKey(currentTarget.value)}
        />
        <small>
          The operator makes one with <code>factord keys create --project NAME</code>. It is kept until this tab closes.
        </small>
      </div>
      <div class="row">
        <button type="submit" class="primary">
          Use this key
        </button>
        {apiKey && (
          <button type="button" onClick={() => adopt(null)}>
            Forget my key
          </button>
        )}
      </div>
    </form>
  );
}
