/** From the command line of `factord run` to a request. All that can be refused without a service is refused here. */
import { statSync } from 'node:fs';
import { DOWNLOAD_ARCHIVE } from '../api/operations/downloads.js';
import { RUN_OPTIONS } from '../api/operations/run-request.js';
import { fromText } from '../core/from-text.js';
import { conform, type Keywords } from '../core/schema.js';
import { quote, suggest } from '../core/wording.js';
import { checkInputNames, conformParams, findMethod, type MethodSpec } from '../solver/catalog.js';
import { parseArguments, usageError } from './arguments.js';
import { paramFlag } from './methods.js';

const text = (description: string): Keywords => ({ type: 'string', description });

/** The flags of the command itself. A parameter of the method with the same name takes its place. */
export const RUN_FLAGS: Record<string, Keywords> = {
  out: text('The folder for the results; "results" by default.'),
  out_format: DOWNLOAD_ARCHIVE.properties.format as Keywords,
  figures: DOWNLOAD_ARCHIVE.properties.figures as Keywords,
  transpose: { type: 'boolean', description: 'Swaps the rows and columns of the first input.' },
  url: text('A running service, with its key in FACTORD_API_KEY. Without it, one is started for this run alone.'),
  data_dir: text('Keeps the data of that service, which is otherwise deleted.'),
  ...(RUN_OPTIONS as Record<string, Keywords>),
};

export interface RunCommand {
  spec: MethodSpec;
  /** Paths or references, by input. */
  inputs: Record<string, string[]>;
  params: Record<string, unknown>;
  /** The fields of the request beside its method, inputs and parameters. */
  options: Record<string, unknown>;
  own: { out?: string; out_format?: string; figures?: string; transpose?: boolean; url?: string; data_dir?: string };
}

export const isReference = (word: string): boolean =>
  /^(ds_|run_|example:)/.test(word) && !statSync(word, { throwIfNoEntry: false });

const acceptsBoolean = (schema?: Keywords): boolean =>
  (schema?.anyOf ?? [schema]).some((branch) => branch?.type === 'boolean');

export function readRunCommand([method, ...argv]: string[]): RunCommand {
  if (!method || method.startsWith('-'))
    throw usageError('Name a method first: factord run nmf data.csv --n-components 5');
  const { spec } = findMethod(method);
  const schemas = new Map<string, Keywords>(Object.entries({ ...RUN_FLAGS, ...spec.params }));
  const nameOf = (flag: string): string => flag.replaceAll('-', '_');
  const { words, flags } = parseArguments(argv, (flag) => acceptsBoolean(schemas.get(nameOf(flag))));

  const command: RunCommand = { spec, inputs: {}, params: {}, options: {}, own: {} };
  for (const [flag, value] of flags) {
    const name = nameOf(flag);
    const schema = schemas.get(name);
    if (Object.hasOwn(spec.params, name) && schema) command.params[name] = fromText(schema, value);
    else if (Object.hasOwn(spec.inputs, name))
      command.inputs[name] = spec.inputs[name].list ? value.split(',') : [value];
    else if (schema) {
      const group = Object.hasOwn(RUN_OPTIONS, name) ? command.options : command.own;
      Object.assign(group, { [name]: conform(schema, fromText(schema, value), `--${flag}`) });
    } else {
      const known = [...schemas.keys(), ...Object.keys(spec.inputs)].map((other) => `--${paramFlag(other)}`);
      throw usageError(`${method} has no flag ${quote(`--${flag}`)}. ${suggest(`--${flag}`, known)}`);
    }
  }
  assignFiles(command, words);
  conformParams(spec, command.params);
  return command;
}

/** Files go to the required inputs in order, or to all inputs if there are more. A list takes all that are left. */
function assignFiles({ spec, inputs }: RunCommand, words: string[]): void {
  const open = Object.entries(spec.inputs).filter(([name]) => !inputs[name]);
  const required = open.filter(([, { optional }]) => !optional);
  for (const [name, { list }] of words.length > required.length ? open : required) {
    if (words.length > 0) inputs[name] = words.splice(0, list ? words.length : 1);
  }
  if (words.length > 0) throw usageError(`${spec.name} has no input left for ${quote(words[0])}.`);
  checkInputNames(spec, Object.keys(inputs));
  for (const word of Object.values(inputs).flat()) {
    const stats = statSync(word, { throwIfNoEntry: false });
    if (stats?.isDirectory()) throw usageError(`${quote(word)} is a folder. Give a file, or a zip of the folder.`);
    if (!stats && !isReference(word)) throw usageError(`There is no file ${quote(word)}.`);
  }
}
