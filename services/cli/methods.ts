/** `factord methods [NAME]`, from the specs. */
import { describeSchema, type Keywords } from '../core/schema.js';
import { CATALOG, findMethod, type MethodSpec } from '../solver/catalog.js';
import { usageError } from './arguments.js';
import { columns, wrap } from './text.js';

export const paramFlag = (name: string): string => name.replaceAll('_', '-');

function describeParam(schema: Keywords): string {
  const given = schema.default === undefined ? 'required' : `default ${JSON.stringify(schema.default)}`;
  return `${schema.description ?? ''} (${describeSchema(schema)}; ${given})`;
}

export function describeMethod(spec: MethodSpec): string {
  const inputs = Object.entries(spec.inputs).map(([name, { kind, list, optional, description }]) => [
    name,
    `${description} (${[list ? `list of ${kind}` : kind, ...(optional ? ['optional'] : [])].join(', ')})`,
  ]);
  const params = Object.entries(spec.params).map(([name, schema]) => [`--${paramFlag(name)}`, describeParam(schema)]);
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

export function showMethods(argv: string[]): number {
  if (argv.length > 1) throw usageError('factord methods takes at most one name.');
  const all = (): string => columns(CATALOG.map(({ spec }) => [spec.name, spec.summary]));
  console.log(argv.length === 1 ? describeMethod(findMethod(argv[0]).spec) : all());
  return 0;
}
