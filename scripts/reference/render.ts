/** The text of docs/reference.md, from the catalog. */
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../services/core/package.js';
import { describeSchema, type Keywords } from '../../services/core/schema.js';
import { CATALOG, type InputSpec, type MethodSpec } from '../../services/solver/catalog.js';

export const REFERENCE_FILE: string = join(PACKAGE_ROOT, 'docs', 'reference.md');

const code = (text: string): string => `\`${text}\``;

export function renderReference(): string {
  const specs = CATALOG.map(({ spec }) => spec).sort((a, b) => (a.name < b.name ? -1 : 1));
  const index = specs.map(({ name, summary }) => [`[${name}](#${name})`, summary]);
  const blocks = [
    '# Method reference',
    'Every input, parameter and output, as `GET /v1/methods` declares them. `npm run reference` writes this page.',
    ...table(['method', 'what it does'], index),
    ...specs.flatMap(renderMethod),
  ];
  return `${blocks.join('\n\n')}\n`;
}

function renderMethod(spec: MethodSpec): string[] {
  const inputs = Object.entries(spec.inputs).map(([name, input]) => [
    code(name),
    describeInput(input),
    input.description,
  ]);
  const outputs = (['artifacts', 'metrics', 'figures'] as const).flatMap((kind) =>
    Object.entries(spec[kind]).map(([name, meaning]) => [code(name), kind.slice(0, -1), meaning]),
  );
  const precisions = spec.precisions?.length === 1 ? ` It runs in ${spec.precisions[0]}.` : '';
  return [
    `## ${spec.name}`,
    `${spec.description}${precisions} See [its page](methods/${spec.name}.md).`,
    ...table(['input', 'takes', 'meaning'], inputs),
    ...table(['parameter', 'takes', 'default', 'meaning'], parameterRows(spec.params as Record<string, Keywords>)),
    ...table(['output', 'kind', 'meaning'], outputs),
  ];
}

function describeInput({ kind, list, models, axes, nonNegative, missing, optional }: InputSpec): string {
  const traits = [
    models ? `a run of ${Object.keys(models).map(code).join(', ')}` : kind,
    list && 'one or more',
    axes && `${axes.join(' or ')} axes`,
    nonNegative && 'non-negative',
    missing && 'missing cells allowed',
    optional && 'optional',
  ];
  return traits.filter(Boolean).join('; ');
}

/** Each parameter, followed by those nested in it. */
function parameterRows(schemas: Record<string, Keywords>, prefix = ''): string[][] {
  return Object.entries(schemas).flatMap(([name, schema]) => {
    const fallback = 'default' in schema ? code(JSON.stringify(schema.default)) : 'required';
    const nested = (schema.anyOf ?? [schema]).flatMap(({ properties, items }) => [
      ...parameterRows(properties ?? {}, `${prefix}${name}.`),
      ...parameterRows(items?.properties ?? {}, `${prefix}${name}[].`),
    ]);
    return [[code(prefix + name), describeSchema(schema), fallback, schema.description ?? ''], ...nested];
  });
}

function table(header: string[], rows: string[][]): string[] {
  const line = (cells: string[]): string => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return rows.length === 0 ? [] : [[header, header.map(() => '---'), ...rows].map(line).join('\n')];
}
