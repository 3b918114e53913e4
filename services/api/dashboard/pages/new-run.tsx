import type { JSX } from 'preact';
import { type Draft, draftLike, freshDraft } from '../form/draft.js';
import { RunForm } from '../form/run-form.js';
import { useLoaded } from '../hooks.js';
import { Pending } from '../parts/notices.js';
import { client, type Method } from '../service.js';

/** `like` is the id of a run whose request fills the form. */
export function NewRunPage({ like, methods }: { like?: string; methods: Method[] }): JSX.Element {
  const { value: draft, error } = useLoaded(async (): Promise<Draft> => {
    if (!like) return freshDraft(methods[0]);
    const run = await client.getRun(like);
    return draftLike(methods.find(({ name }) => name === run.method) as Method, run);
  }, [like]);
  return (
    <>
      <h1>New run</h1>
      {draft ? <RunForm methods={methods} initial={draft} /> : <Pending error={error} />}
    </>
  );
}
