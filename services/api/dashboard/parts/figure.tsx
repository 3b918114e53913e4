import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { useAction, useLoaded } from '../hooks.js';
import { client, saveFile } from '../service.js';
import { Pending, Problem } from './notices.js';

/** Shown as an image, in which nothing can run. */
export function Figure({ id, name, caption }: { id: string; name: string; caption: string }): JSX.Element {
  const { value: url, error } = useLoaded(
    async () => URL.createObjectURL(await (await client.downloadFigure(id, name)).blob()),
    [id, name],
  );
  useEffect(() => () => url && URL.revokeObjectURL(url), [url]);
  const saving = useAction();
  return (
    <figure class="card">
      <div class="picture">{url ? <img src={url} alt={caption} /> : <Pending error={error} />}</div>
      <figcaption class="row">
        <span class="muted grow">{caption}</span>
        {(['svg', 'png'] as const).map((format) => (
          <button
            key={format}
            type="button"
            class="small"
            aria-label={`Download ${name} as ${format.toUpperCase()}`}
            onClick={() => saving.perform(() => saveFile(client.downloadFigure(id, name, { format })))}
          >
            {format.toUpperCase()}
          </button>
        ))}
      </figcaption>
      <Problem error={saving.error} />
    </figure>
  );
}
