import { useEffect, useState } from 'preact/hooks';
import { client, hasEnded, type Loss, type Run, take } from './service.js';

export interface LiveRun {
  run?: Run;
  losses: Loss[];
  error?: Error;
}

const REDRAW_MS = 100;

/** A run and its losses, kept up to date until it ends. */
export function useLiveRun(id: string): LiveRun {
  const [live, setLive] = useState<LiveRun>({ losses: [] });
  useEffect(() => {
    const leaving = new AbortController();
    follow(id, setLive, leaving.signal).catch((error) => setLive((last) => ({ ...last, error })));
    return () => leaving.abort();
  }, [id]);
  return live;
}

async function follow(id: string, show: (live: LiveRun) => void, signal: AbortSignal): Promise<void> {
  let run = await client.getRun(id);
  const losses: Loss[] = [];
  show({ run, losses });
  if (hasEnded(run)) return show({ run, losses: await take(client.listLosses(id)) });
  // A long run's past events come all at once, too fast to draw one by one.
  const redrawing = setInterval(() => show({ run, losses }), REDRAW_MS);
  try {
    for await (const event of client.follow(id, signal)) {
      for (const point of event.losses ?? []) losses.push(point);
      if (event.fraction !== undefined) run = { ...run, progress: { fraction: event.fraction } };
      if (event.type === 'status' || event.type === 'warning') run = await client.getRun(id);
    }
  } finally {
    clearInterval(redrawing);
  }
  show({ run, losses });
}
