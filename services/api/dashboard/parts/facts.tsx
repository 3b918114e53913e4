import type { JSX } from 'preact';
import { formatValue } from '../wording.js';

/** Names and their values, with a description of each where there is one. */
export function Facts({ values, notes = {} }: { values: object; notes?: Record<string, string> }): JSX.Element {
  return (
    <dl class="facts">
      {Object.entries(values).map(([name, value]) => (
        <div key={name} title={notes[name]}>
          <dt>{name.replaceAll('_', ' ')}</dt>
          <dd>{formatValue(value)}</dd>
        </div>
      ))}
    </dl>
  );
}
