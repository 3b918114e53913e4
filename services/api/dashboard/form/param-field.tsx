import type { JSX } from 'preact';
import { choicesOf, type Keywords, toText } from './schema.js';

interface Props {
  name: string;
  schema: Keywords;
  text: string;
  onText(text: string): void;
}

export function ParamField({ name, schema, text, onText }: Props): JSX.Element {
  const { choices, isClosed } = choicesOf(schema);
  const isRequired = schema.default === undefined;
  const fallback = isRequired ? '' : schema.default === null ? 'not set' : toText(schema.default);
  const control = {
    id: `param-${name}`,
    value: text,
    required: isRequired,
    'aria-describedby': `about-${name}`,
    onInput: ({ target }: Event) => onText((target as HTMLInputElement).value),
  };
  return (
    <div class="field">
      <label for={control.id}>{name}</label>
      {isClosed ? (
        <select {...control}>
          <option value="">{isRequired ? 'Choose…' : `${fallback} (default)`}</option>
          {choices.map((choice) => (
            <option key={choice}>{choice}</option>
          ))}
        </select>
      ) : (
        <input {...control} placeholder={fallback} list={`choices-${name}`} autocomplete="off" spellcheck={false} />
      )}
      <datalist id={`choices-${name}`}>
        {choices.map((choice) => (
          <option key={choice} value={choice} />
        ))}
      </datalist>
      <small id={`about-${name}`}>{schema.description}</small>
    </div>
  );
}
