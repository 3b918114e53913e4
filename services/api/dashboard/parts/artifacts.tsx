import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { useAction } from '../hooks.js';
import { client, type Method, type Run, saveFile, type ValueOptions } from '../service.js';
import { Excerpt } from './excerpt.js';
import { Problem } from './notices.js';
import { ValueMenu } from './value-menu.js';

type Entry = Omit<Run['artifacts'][number], 'parts'> & { title: string; part?: string };

/** Each artifact, and each part of one that is a collection. */
function entriesOf({ artifacts }: Run): Entry[] {
  return artifacts.flatMap(({ name, parts, ...outline }): Entry[] => {
    if (!parts) return [{ ...outline, title: name, name }];
    return parts.map(({ name: part, ...inner }) => {
      const formats = inner.kind === 'document' || inner.kind === 'collection' ? ['json'] : ['csv', 'json'];
      return { ...inner, formats, title: `${name}/${part}`, name, part };
    });
  });
}

export function Artifacts({ run, method }: { run: Run; method?: Method }): JSX.Element {
  const entries = entriesOf(run);
  const [title, choose] = useState(entries[0]?.title);
  const saving = useAction();
  const entry = entries.find((each) => each.title === title);
  if (!entry) return <p class="muted">This run has no tables.</p>;
  const download = (options: ValueOptions) =>
    client.downloadArtifact(run.id, entry.name, { ...options, part: entry.part });
  return (
    <section class="card">
      <div class="row">
        <ValueMenu
          label="Table"
          values={entries.map((each) => ({ ...each, name: each.title }))}
          chosen={title}
          choose={choose}
        />
        <span class="muted grow">{method?.artifacts[entry.name]}</span>
        {entry.formats.map((format) => (
          <button
            key={format}
            type="button"
            class="small"
            aria-label={`Download as ${format}`}
            onClick={() => saving.perform(() => saveFile(download({ format })))}
          >
            {format}
          </button>
        ))}
      </div>
      <Problem error={saving.error} />
      {entry.kind === 'document' || entry.kind === 'collection' ? (
        <p class="muted">This is no table. Download it to read it.</p>
      ) : (
        <Excerpt key={title} outline={entry} pageSize={20} download={download} />
      )}
    </section>
  );
}
