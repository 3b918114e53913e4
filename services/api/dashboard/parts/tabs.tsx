import type { JSX } from 'preact';
import { useState } from 'preact/hooks';

/** Only the chosen panel is rendered. The arrow keys move between the tabs. */
export function Tabs({ panels }: { panels: Record<string, JSX.Element | false> }): JSX.Element {
  const names = Object.keys(panels).filter((name) => panels[name]);
  const [picked, pick] = useState<string>();
  const chosen = picked ?? names[0];
  const move = ({ key, currentTarget }: KeyboardEvent): void => {
    const step = { ArrowLeft: names.length - 1, ArrowRight: 1 }[key];
    if (!step) return;
    const next = (names.indexOf(chosen) + step) % names.length;
    pick(names[next]);
    ((currentTarget as HTMLElement).children[next] as HTMLElement).focus();
  };
  return (
    <>
      <div class="tabs" role="tablist" onKeyDown={move}>
        {names.map((name) => (
          <button
            key={name}
            type="button"
            role="tab"
            aria-selected={name === chosen}
            tabIndex={name === chosen ? 0 : -1}
            onClick={() => pick(name)}
          >
            {name}
          </button>
        ))}
      </div>
      <div role="tabpanel" aria-label={chosen}>
        {panels[chosen]}
      </div>
    </>
  );
}
