import { apiKey, client, type Run } from './service.js';

/** The request that repeats a run, its seed and every default included. */
export function requestOf({ method, inputs, params, seed, precision }: Run): object {
  return { method, inputs, params, seed, ...(precision && { precision }) };
}

const shellQuoted = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;

/** The key is named by its variable, so the command can be passed on. */
export function curlCommand(run: Run): string {
  return [
    `curl ${shellQuoted(`${client.url}/v1/runs?wait=300`)}`,
    ...(apiKey ? ['-H "Authorization: Bearer $FACTORD_API_KEY"'] : []),
    "-H 'Content-Type: application/json'",
    `-d ${shellQuoted(JSON.stringify(requestOf(run), null, 2))}`,
  ].join(' \\\n  ');
}
