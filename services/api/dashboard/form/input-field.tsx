import type { JSX } from 'preact';
import { fits, type MethodInput, type Source } from './sources.js';

export interface Reference {
  ref: string;
  transpose?: boolean;
  name?: string;
}

interface Props {
  input: MethodInput;
  sources: Source[];
  chosen: Reference[];
  onChoose(chosen: Reference[]): void;
}

/** One menu for each reference and, for a list, one more to add to it. */
export function InputField({ input, sources, chosen, onChoose }: Props): JSX.Element {
  const fitting = sources.filter((source) => fits(source, input));
  const slots: Reference[] = input.list || chosen.length === 0 ? [...chosen, { ref: '' }] : chosen;
  const change = (at: number, reference: Reference): void =>
    onChoose(slots.with(at, reference).filter(({ ref }) => ref));
  return (
    <div class="field">
      <label for={`input-${input.name}-0`}>{input.name}</label>
      {slots.map((slot, at) => (
        <div key={at} class="row unbroken">
          <select
            id={`input-${input.name}-${at}`}
            class="grow"
            aria-label={at > 0 ? `${input.name}, item ${at + 1}` : undefined}
            required={at === 0 && !input.optional}
            value={slot.ref}
            onInput={({ currentTarget }) => change(at, { ref: currentTarget.value })}
          >
            <option value="">{at > 0 ? 'Add another…' : input.optional ? 'None' : 'Choose…'}</option>
            {slot.ref && !fitting.some(({ ref }) => ref === slot.ref) && <option>{slot.ref}</option>}
            {[...new Set(fitting.map(({ group }) => group))].map((group) => (
              <optgroup key={group} label={group}>
                {fitting
                  .filter((source) => source.group === group)
                  .map(({ ref, title }) => (
                    <option key={ref} value={ref}>
                      {title}
                    </option>
                  ))}
              </optgroup>
            ))}
          </select>
          {slot.ref && input.kind === 'matrix' && (
            <label class="switch">
              <input
                type="checkbox"
                checked={slot.transpose ?? false}
                onChange={({ currentTarget }) => change(at, { ...slot, transpose: currentTarget.checked })}
              />
              transpose
            </label>
          )}
        </div>
      ))}
      <small>
        {input.description}{' '}
        {chosen.length === 0 && !input.optional && input.kind !== 'model' && <a href="#/">Upload a file</a>}
      </small>
    </div>
  );
}
