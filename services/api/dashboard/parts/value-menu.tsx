import type { JSX } from 'preact';
import { formatShape } from '../wording.js';

interface Props {
  label: string;
  values: (Parameters<typeof formatShape>[0] & { name: string })[];
  chosen?: string;
  choose(name: string): void;
}

/** Chooses among the parts of a dataset, or the tables of a run. */
export function ValueMenu({ label, values, chosen, choose }: Props): JSX.Element {
  return (
    <select aria-label={label} value={chosen} onChange={({ currentTarget }) => choose(currentTarget.value)}>
      {values.map((value) => (
        <option key={value.name} value={value.name}>
          {value.name} ({formatShape(value)})
        </option>
      ))}
    </select>
  );
}
