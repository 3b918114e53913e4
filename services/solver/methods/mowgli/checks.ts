/** What is decided about a request before it is queued. */
import { bytesPerNumber } from '../../../core/data/matrix.js';
import type { NumbersSummary, TableSummary } from '../../../core/data/summary.js';
import { invalidInput, invalidParameter } from '../../../core/errors.js';
import { quote, suggest } from '../../../core/wording.js';
import type { InputSummaries } from '../../contract/inputs.js';
import type { Params } from '../../contract/params.js';
import { type Request, storedBytes } from '../../contract/spec.js';
import { byView, checkStartRank, countCells } from '../single-cell/views.js';
import type { Cost, MowgliInputs, MowgliParams } from './spec.js';

type MowgliRequest = Request<MowgliInputs, MowgliParams>;
type View = InputSummaries<MowgliInputs>['views'][number];
type Settings = Params<MowgliParams>;

/** A column of a table that came in the same file as a view. */
export type Annotation = [table: string, column: string];

/** Where .h5mu and .h5ad files keep the mask of the matrix `part`. */
export const maskColumns = (part: string): Annotation[] => [[part === 'X' ? 'var' : `${part}/var`, 'highly_variable']];

/** Where they keep its weights, the preferred place first. */
export const weightColumns = (part: string): Annotation[] => [
  ['obs', `${part}:mod_weight`],
  [part === 'X' ? 'obs' : `${part}/obs`, 'mod_weight'],
];

/** Below it, exp(−1/eps) leaves the range of float32. */
export const LEAST_FLOAT32_EPS = 0.015;

const RATES = { lbfgs: 1, adam: 0.002, sgd: 0.1 };

/** The setting of one view, from a value for all or from values by name. */
function settingOf<T extends string | number>(given: T | Record<string, T> | null, name: string): T | undefined {
  if (typeof given !== 'object') return given;
  return given && Object.hasOwn(given, name) ? given[name] : undefined;
}

export const costOf = ({ cost }: Settings, name: string): Cost => settingOf<Cost>(cost, name) ?? 'cosine';

export const regularizationOf = ({ h_regularization }: Settings, name: string): number =>
  settingOf<number>(h_regularization, name) ?? (/^atac($|[^a-z])/i.test(name) ? 0.1 : 0.01);

export function resolveMowgli(request: MowgliRequest): Partial<Settings> {
  const { inputs, params } = request;
  const { views } = inputs;
  const cells = countCells(views, 0, params.n_clusters);
  checkViewNames(request);
  checkVectors(request);
  byView('h_init', views, inputs.h_init);
  checkStartRank('h_init', inputs.h_init, params.latent_dim);
  const supplied = byView('cost_matrices', views, inputs.cost_matrices);
  for (const [v, features] of keptFeatures(request).entries()) {
    const { name } = views[v];
    if (features < 2) {
      throw invalidInput(`The view ${quote(name)} of inputs.views keeps ${features} features; transport needs two.`);
    }
    if (params.pca_cost && !supplied[v]) checkPcaCost(params, name, Math.min(features, cells));
  }
  const use_mod_weight = params.use_mod_weight ?? inputs.mod_weight !== undefined;
  checkWeights(inputs, use_mod_weight);
  if (params.precondition && params.optim_name !== 'lbfgs') {
    throw invalidParameter(`params.precondition is for optim_name "lbfgs"; found "${params.optim_name}".`);
  }
  // The error that an unfinished half leaves in the loss goes with the square of its residual.
  const tol_residual = params.tol_residual ?? Math.min(Math.sqrt(params.tol_outer), 0.01);
  return {
    use_mod_weight,
    h_regularization: Object.fromEntries(views.map(({ name }) => [name, regularizationOf(params, name)])),
    lr: params.lr ?? RATES[params.optim_name],
    tol_residual,
    precondition: params.precondition ?? (params.optim_name === 'lbfgs' && tol_residual > 0),
  };
}

export function estimateMemory(request: MowgliRequest): number {
  const { inputs, params, precision } = request;
  const cells = inputs.views[0].shape[0];
  const bytes = params.eps < LEAST_FLOAT32_EPS ? 8 : bytesPerNumber(precision);
  // Arrays of cells by features: the data, the dual and its checkpoint, and those of the optimizer.
  const arrays = 3 + { lbfgs: 16, adam: 4, sgd: 2 }[params.optim_name];
  const supplied = byView('cost_matrices', inputs.views, inputs.cost_matrices);
  const working = keptFeatures(request).map((p, v) => {
    const squares = supplied[v] ? 4 : costOf(params, inputs.views[v].name) === 'ones' ? 0 : 2;
    return cells * p * Math.max(arrays * bytes, 48) + 8 * squares * p * p + 64 * (cells + p) * params.latent_dim;
  });
  const given = [...inputs.views, ...(inputs.cost_matrices ?? [])].map((X) => 3 * storedBytes(X, X.precision));
  return [...working, ...given].reduce((total, part) => total + part);
}

function keptFeatures({ inputs, params }: MowgliRequest): number[] {
  const masks = byView('feature_masks', inputs.views, inputs.feature_masks);
  return inputs.views.map((view, v) => {
    const inFile = params.highly_variable ? findAnnotation(view, maskColumns) : undefined;
    return masks[v]?.nonZeros ?? inFile?.table.trueCounts?.[inFile.at] ?? view.shape[1];
  });
}

function findAnnotation(
  { origin }: View,
  places: (part: string) => Annotation[],
): { table: TableSummary; at: number } | undefined {
  for (const [part, column] of origin ? places(origin.part) : []) {
    const table = origin?.collection.parts.find(({ name }) => name === part)?.summary;
    if (table?.kind === 'table' && table.columns?.includes(column)) return { table, at: table.columns.indexOf(column) };
  }
  return undefined;
}

function checkViewNames({ inputs, params }: MowgliRequest): void {
  const names = inputs.views.map(({ name }) => name);
  for (const field of ['h_regularization', 'cost'] as const) {
    const given = params[field];
    const unknown =
      typeof given === 'object' ? Object.keys(given ?? {}).find((key) => !names.includes(key)) : undefined;
    if (unknown === undefined) continue;
    throw invalidParameter(`params.${field} names ${quote(unknown)}, which is no view. ${suggest(unknown, names)}`);
  }
}

function checkVectors({ inputs, params }: MowgliRequest): void {
  const isWide = ({ shape }: NumbersSummary): boolean => shape[1] > 1;
  for (const field of ['feature_masks', 'mod_weight'] as const) {
    const wide = inputs[field]?.find(isWide);
    if (wide) throw invalidInput(`inputs.${field} takes vectors or single columns; found ${wide.shape.join(' x ')}.`);
  }
  if (inputs.feature_masks && !params.highly_variable) {
    throw invalidParameter('params.highly_variable is false, which would ignore inputs.feature_masks.');
  }
}

function checkWeights({ views, mod_weight }: MowgliRequest['inputs'], areUsed: boolean): void {
  if (mod_weight && !areUsed) {
    throw invalidParameter('params.use_mod_weight is false, which would ignore inputs.mod_weight.');
  }
  const given = byView('mod_weight', views, mod_weight);
  const lacking = views.find((view, v) => areUsed && !given[v] && !findAnnotation(view, weightColumns));
  if (!lacking) return;
  throw invalidInput(
    `The view ${quote(lacking.name)} has no weights for params.use_mod_weight. ` +
      'Give them in inputs.mod_weight, or as the column mod_weight of its obs.',
  );
}

function checkPcaCost(params: Settings, view: string, smallerSide: number): void {
  const cost = costOf(params, view);
  if (cost === 'jensenshannon') {
    throw invalidParameter('params.pca_cost gives negative scores, which the cost "jensenshannon" cannot compare.');
  }
  if (cost === 'ones' || params.latent_dim <= smallerSide) return;
  throw invalidParameter(
    `params.pca_cost needs ${params.latent_dim} principal axes, but the view ${quote(view)} has ${smallerSide}. ` +
      'Lower latent_dim, or turn pca_cost off.',
  );
}
