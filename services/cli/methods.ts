/** `factord methods [NAME]`, from the specs. */
import { getMethod, listMethods } from '../api/operations/methods.js';
import { describeSchema, type Keywords } from '../core/schema.js';
import { CATALOG, findMethod, type MethodSpec } from '../solver/catalog.js';
import { usageError } from './arguments.js';
import { JSON_FLAG, printJson } from './connection.js';
import { flagFor, flagHelp, readFlags } from './flags.js';
import { columns, wrap } from './text.js';

function describeParam(schema: Keywords): string {
  const given = schema.default === undefined ? 'required' : `default ${JSON.stringify(schema.default)}`;
  return `${schema.description ?? ''} (${describeSchema(schema)}; ${given})`;
}

export function describeMethod(spec: MethodSpec): string {
  const inputs = Object.entries(spec.inputs).map(([name, { kind, list, optional, description }]) => [
    flagFor(name),
    `${description} (${[list ? `list of ${kind}` : kind, ...(optional ? ['optional'] : [])].join(', ')})`,
  ]);
  const params = Object.entries(spec.params).map(([name, schema]) => [flagFor(name), describeParam(schema)]);
  const sections = Object.entries({
    Inputs: inputs,
    Parameters: params,
    Artifacts: Object.entries(spec.artifacts),
    Metrics: Object.entries(spec.metrics),
    Figures: Object.entries(spec.figures),
  });
  const listed = sections.filter(([, rows]) => rows.length > 0).map(([title, rows]) => `${title}\n${columns(rows)}`);
  return [`${spec.name}: ${spec.summary}`, wrap(spec.description), ...listed].join('\n\n');
}

export const methodsHelp = (): string => flagHelp('methods [NAME]', { json: JSON_FLAG });

export function showMethods(argv: string[]): number {
  const { words, flags } = readFlags<{ json?: boolean }>(argv, { json: JSON_FLAG });
  if (words.length > 1) throw usageError('factord methods takes at most one name.');
  const [name] = words;
  if (flags.json) printJson(name ? getMethod(name) : listMethods().items);
  else if (name) console.log(describeMethod(findMethod(name).spec));
  else console.log(columns(CATALOG.map(({ spec }) => [spec.name, spec.summary])));
  return 0;
}
