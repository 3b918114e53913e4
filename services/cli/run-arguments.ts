/** From the command line of `factord run` to a request. All that can be refused without a service is refused here. */
import { statSync } from 'node:fs';
import { RUN_OPTIONS } from '../api/operations/run-request.js';
import { fromText } from '../core/from-text.js';
import type { Keywords } from '../core/schema.js';
import { quote } from '../core/wording.js';
import { checkInputNames, conformParams, findMethod, type MethodSpec } from '../solver/catalog.js';
import { usageError } from './arguments.js';
import { type ConnectionFlags, JSON_FLAG, RETRIES_FLAG } from './connection.js';
import { type FlagSchemas, readFlag, splitFlags } from './flags.js';
import { OUTPUT_FLAGS, type OutputFlags } from './results.js';

const text = (description: string): Keywords => ({ type: 'string', description });

/** The flags of the command itself. A parameter or input of the method with the same name takes its place. */
export const RUN_FLAGS: FlagSchemas = {
  ...OUTPUT_FLAGS,
  transpose: { type: 'boolean', description: 'Swaps the rows and columns of the first input.' },
  url: text(
    'A running service, with its key in FACTORD_API_KEY; by default FACTORD_URL. Without one, a service is started ' +
      'for this run alone.',
  ),
  detach: { type: 'boolean', description: 'With a running service: prints the id of the run and does not wait.' },
  retries: RETRIES_FLAG,
  data_dir: text('Keeps the data of a service started for this run, which is otherwise deleted.'),
  json: JSON_FLAG,
  ...(RUN_OPTIONS as FlagSchemas),
};

export interface RunCommand {
  spec: MethodSpec;
  /** Paths or references, by input. */
  inputs: Record<string, string[]>;
  params: Record<string, unknown>;
  /** The fields of the request beside its method, inputs and parameters. */
  options: Record<string, unknown>;
  own: ConnectionFlags & OutputFlags & { transpose?: boolean; detach?: boolean; data_dir?: string };
}

export const isReference = (word: string): boolean =>
  /^(ds_|run_|example:)/.test(word) && !statSync(word, { throwIfNoEntry: false });

export function readRunCommand([method, ...argv]: string[]): RunCommand {
  if (!method || method.startsWith('-'))
    throw usageError('Name a method first: factord run nmf data.csv --n-components 5');
  const { spec } = findMethod(method);
  const inputFlags = Object.fromEntries(Object.keys(spec.inputs).map((name) => [name, text('')]));
  const schemas: FlagSchemas = { ...RUN_FLAGS, ...inputFlags, ...spec.params };
  const { words, texts } = splitFlags(argv, schemas);

  const command: RunCommand = { spec, inputs: {}, params: {}, options: {}, own: {} };
  for (const [name, value] of texts) {
    if (Object.hasOwn(spec.params, name)) command.params[name] = fromText(schemas[name], value);
    else if (Object.hasOwn(spec.inputs, name))
      command.inputs[name] = spec.inputs[name].list ? value.split(',') : [value];
    else {
      const group = Object.hasOwn(RUN_OPTIONS, name) ? command.options : command.own;
      Object.assign(group, { [name]: readFlag(name, schemas[name], value) });
    }
  }
  chooseService(command);
  assignFiles(command, words);
  conformParams(spec, command.params);
  return command;
}

function chooseService({ own }: RunCommand): void {
  if (own.url && own.data_dir) throw usageError('--data-dir is for a service started for this run; leave out --url.');
  if (!own.data_dir) own.url ??= process.env.FACTORD_URL || undefined;
  if (own.detach && !own.url) throw usageError('--detach needs a running service: give --url.');
  if (own.detach && Object.keys(OUTPUT_FLAGS).some((name) => name in own)) {
    throw usageError('--detach saves nothing. Give --out and the formats to "factord fetch".');
  }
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
