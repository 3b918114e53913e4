import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Method, Run } from '../service.js';
import { Figure } from './figure.js';

const AT_ONCE = 8;
/** What the components are made of comes first. The page has a loss chart of its own. */
const PLACES: Record<string, number> = { components: -3, top_features: -2, H: -1, loss: 1 };

export function Gallery({ run, method }: { run: Run; method?: Method }): JSX.Element {
  const [count, setCount] = useState(AT_ONCE);
  const names = run.figures.map(({ name }) => name).sort((a, b) => (PLACES[a] ?? 0) - (PLACES[b] ?? 0));
  return (
    <>
      <div class="gallery">
        {names.slice(0, count).map((name) => (
          <Figure key={name} id={run.id} name={name} caption={method?.figures[name] ?? name} />
        ))}
      </div>
      {names.length > count && (
        <button type="button" onClick={() => setCount(count + AT_ONCE)}>
          More figures ({names.length - count})
        </button>
      )}
    </>
  );
}
