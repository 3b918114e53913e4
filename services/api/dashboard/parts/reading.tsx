/** Uploading a file, and overriding how it is read. */
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { client, type UploadOptions } from '../service.js';

/** The files of this visit by the id of their dataset, so that each can be read again. */
export const uploads = new Map<string, { file: File; options: UploadOptions }>();

export async function uploadAndShow(file: File, options: UploadOptions): Promise<void> {
  const { id } = await client.upload(file, options);
  uploads.set(id, { file, options });
  location.assign(`#/datasets/${id}`);
}

const YES_NO = ['true', 'false'];
const CHOICES = {
  kind: ['matrix', 'table', 'graph'],
  delimiter: ['comma', 'semicolon', 'tab', 'pipe', 'space', 'none'],
  decimal: ['point', 'comma'],
  header: YES_NO,
  row_labels: YES_NO,
  duplicates: ['refuse', 'sum', 'suffix'],
  skip_rows: null,
  drop_columns: null,
  missing: null,
  encoding: null,
  part: null,
} satisfies Partial<Record<keyof UploadOptions, string[] | null>>;

interface Props {
  given: UploadOptions;
  isBusy: boolean;
  onRead(options: UploadOptions): void;
}

export function ReadOptions({ given, isBusy, onRead }: Props): JSX.Element {
  const [texts, setTexts] = useState(given as Record<string, string>);
  const submit = (event: Event): void => {
    event.preventDefault();
    onRead(Object.fromEntries(Object.entries(texts).filter(([, text]) => text !== '')));
  };
  return (
    <form onSubmit={submit}>
      <div class="fields compact">
        {Object.entries(CHOICES).map(([name, choices]) => {
          const control = {
            id: `read-${name}`,
            value: texts[name] ?? '',
            onInput: ({ target }: Event) => setTexts({ ...texts, [name]: (target as HTMLInputElement).value }),
          };
          return (
            <div key={name} class="field">
              <label for={control.id}>{name}</label>
              {choices ? (
                <select {...control}>
                  <option value="">detect</option>
                  {choices.map((choice) => (
                    <option key={choice}>{choice}</option>
                  ))}
                </select>
              ) : (
                <input {...control} placeholder="detect" />
              )}
            </div>
          );
        })}
      </div>
      <button type="submit" disabled={isBusy}>
        Read it again
      </button>
    </form>
  );
}
