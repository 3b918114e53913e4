/** The form of a run, made from its method's inputs and schema. */
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { useAction, useLoaded } from '../hooks.js';
import { Problem } from '../parts/notices.js';
import { client, type Dataset, type Method, type RunRequest } from '../service.js';
import { type Draft, freshDraft, isLeading, optionsOf, paramsOf, toRequest } from './draft.js';
import { InputField } from './input-field.js';
import { ParamField } from './param-field.js';
import type { Keywords } from './schema.js';
import { loadSources, type MethodInput } from './sources.js';

export async function startAndShow(request: object): Promise<void> {
  location.assign(`#/runs/${(await client.start(request as RunRequest)).id}`);
}

interface Props {
  methods: Method[];
  initial: Draft;
  /** It stays the input when the method changes. */
  dataset?: Dataset;
}

export function RunForm({ methods, initial, dataset }: Props): JSX.Element {
  const [draft, setDraft] = useState(initial);
  const { method } = draft;
  const sources = useLoaded(loadSources, []);
  const starting = useAction();

  const inputField = (input: MethodInput): JSX.Element => (
    <InputField
      key={input.name}
      input={input}
      sources={sources.value ?? []}
      chosen={draft.inputs[input.name] ?? []}
      onChoose={(chosen) => setDraft((last) => ({ ...last, inputs: { ...last.inputs, [input.name]: chosen } }))}
    />
  );
  const textField = (group: 'params' | 'options', [name, schema]: [string, Keywords]): JSX.Element => (
    <ParamField
      key={name}
      name={name}
      schema={schema}
      text={draft[group][name] ?? ''}
      onText={(text) => setDraft((last) => ({ ...last, [group]: { ...last[group], [name]: text } }))}
    />
  );
  const params = Object.entries(paramsOf(method));
  const isUpFront = ({ optional, kind }: MethodInput, at: number): boolean => !optional || at === 0 || kind === 'model';
  const submit = (event: Event): void => {
    event.preventDefault();
    starting.perform(() => startAndShow(toRequest(draft)));
  };
  return (
    <form class="card" onSubmit={submit} aria-label="Run">
      <div class="field">
        <label for="method">Method</label>
        <select
          id="method"
          value={method.name}
          onInput={({ currentTarget }) => setDraft(freshDraft(methods[currentTarget.selectedIndex], dataset))}
        >
          {methods.map(({ name, summary }) => (
            <option key={name} value={name}>
              {name}: {summary}
            </option>
          ))}
        </select>
        <small>{method.description}</small>
      </div>
      <div class="fields" key={method.name}>
        {method.inputs.filter(isUpFront).map(inputField)}
        {params.filter(([name]) => isLeading(method, name)).map((entry) => textField('params', entry))}
      </div>
      <details key={`more-${method.name}`}>
        <summary>More settings</summary>
        <div class="fields">
          {params.filter(([name]) => !isLeading(method, name)).map((entry) => textField('params', entry))}
          {method.inputs.filter((input, at) => !isUpFront(input, at)).map(inputField)}
          {Object.entries(optionsOf(method))
            .filter(([name]) => !(name in paramsOf(method)))
            .map((entry) => textField('options', entry))}
        </div>
      </details>
      <Problem error={starting.error ?? sources.error} />
      <div class="row">
        <button type="submit" class="primary" disabled={starting.isBusy}>
          Run {method.name}
        </button>
        {!dataset && (
          <button type="button" onClick={() => starting.perform(() => startAndShow(method.example))}>
            Run its example
          </button>
        )}
      </div>
    </form>
  );
}
