import { pause, type Transport } from './transport.js';
import type { Run, RunEvent } from './types.js';

export const hasEnded = ({ status }: { status?: Run['status'] }): boolean =>
  status === 'succeeded' || status === 'failed' || status === 'cancelled';

/** Every event of a run up to its final status. A broken stream is resumed, with nothing lost or doubled. */
export async function* followEvents(
  transport: Transport,
  path: string,
  signal?: AbortSignal,
): AsyncGenerator<RunEvent> {
  for (let after = 0; ; await pause(0.5, signal)) {
    const headers = { accept: 'text/event-stream' };
    const { body, status } = await transport.send(path, { headers, query: { after }, signal });
    if (status === 204 || !body) return;
    for await (const line of linesUntilBroken(body)) {
      if (!line.startsWith('data: ')) continue;
      const event: RunEvent = JSON.parse(line.slice('data: '.length));
      after = event.sequence;
      yield event;
      if (event.type === 'status' && hasEnded(event)) return;
    }
  }
}

async function* linesUntilBroken(body: ReadableStream<Uint8Array>): AsyncGenerator<string> {
  const [reader, decoder] = [body.getReader(), new TextDecoder()];
  try {
    for (let rest = ''; ; ) {
      const { value } = await reader.read().catch(() => ({ value: undefined }));
      if (!value) return;
      const lines = (rest + decoder.decode(value, { stream: true })).split('\n');
      rest = lines.pop() ?? '';
      yield* lines;
    }
  } finally {
    await reader.cancel().catch(() => {});
  }
}
