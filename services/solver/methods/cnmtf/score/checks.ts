/** What can be refused before any data is read. */
import { isDeepStrictEqual } from 'node:util';
import type { Summary } from '../../../../core/data/summary.js';
import { invalidInput, invalidParameter } from '../../../../core/errors.js';
import { conform } from '../../../../core/schema.js';
import { quote } from '../../../../core/wording.js';
import type { InputSummaries, Model } from '../../../contract/inputs.js';
import { param } from '../../../contract/params.js';
import { checkTable } from '../../shared/columns.js';
import type { SCORE_INPUTS } from './inputs.js';
import { FIT_PARAMS, GAMMAS, type ScoreParams } from './params.js';

type Summaries = InputSummaries<typeof SCORE_INPUTS>;

export const LEAST_CLUSTER_SIZE = 5;

/** All eigenvalues are needed, which takes cubic time. */
const LARGEST_PCA = 1000;

export function resolveScore({ inputs, params: given }: { inputs: Summaries; params: ScoreParams }): ScoreParams {
  const { X, model, permutations } = inputs;
  if ((given.score_pvalues === 'only') !== (model !== undefined)) {
    throw invalidParameter('score_pvalues "only" and inputs.model go together. Give both or neither.');
  }
  const randomisations = given.randomisations ?? permutations?.shape[0] ?? 50;
  const params = { ...(model ? withFitOf(model, given) : given), randomisations };
  if (X.nonZeros === 0 || X.shape[0] < 3 || X.shape[1] < 2 * LEAST_CLUSTER_SIZE) {
    throw invalidInput(
      `inputs.X needs alleles, in at least 3 variants (rows) and ${2 * LEAST_CLUSTER_SIZE} patients (columns); ` +
        `found ${X.nonZeros} entries above 0 in ${X.shape.join(' x ')}.`,
    );
  }
  checkTable(inputs.patients, [params.out_column, params.pop_column], 'inputs.patients');
  checkClusterCounts(params, X.shape);
  checkGammas(params, inputs);
  checkInjected(params, inputs);
  return params;
}

function withFitOf(model: Model<Summary>, given: ScoreParams): ScoreParams {
  const defaults = conform(param.group(FIT_PARAMS), {}, 'params') as Record<string, unknown>;
  const inherited = Object.entries(defaults).map(([name, usual]) => {
    const [asked, fitted] = [given[name as keyof ScoreParams], model.params[name]];
    if (isDeepStrictEqual(asked, usual) || isDeepStrictEqual(asked, fitted)) return [name, fitted];
    throw invalidParameter(
      `params.${name} is ${quote(asked)}, but inputs.model was fitted with ${quote(fitted)}. Leave it out.`,
    );
  });
  return { ...given, ...Object.fromEntries(inherited) };
}

function checkClusterCounts({ k1, k2, define_k, init }: ScoreParams, [n, m]: number[]): void {
  if (define_k === 'PCA') {
    if (k1 !== null) throw invalidParameter('params.k1 is chosen by define_k "PCA". Leave one of them out.');
    if (Math.min(n, m) > LARGEST_PCA) {
      throw invalidParameter(
        `define_k "PCA" takes at most ${LARGEST_PCA} variants or patients; found ${n} x ${m}. Use "NMTF".`,
      );
    }
  } else if (k1 === null) throw invalidParameter('params.k1 is required: give the number of variant clusters.');
  for (const [name, k, size, what] of [
    ['k1', k1, n, 'variants'],
    ['k2', k2, m, 'patients'],
  ] as const) {
    const candidates = [k ?? 2].flat();
    if (candidates.length > 1 && (define_k === 'user' || define_k === 'PCA')) {
      throw invalidParameter(
        `params.${name} lists several values. Give one, or set define_k to "NMTF" to choose among them.`,
      );
    }
    const [most, reason] = init === 1 ? [Math.min(n, m), 'singular vectors of the start'] : [size, what];
    if (Math.max(...candidates) > most)
      throw invalidParameter(`params.${name} must be at most the ${most} ${reason}; found ${quote(k)}.`);
  }
}

function checkGammas({ wparameters, range_parameters, estimate_par }: ScoreParams, { graph }: Summaries): void {
  if (!wparameters)
    throw invalidParameter('params.wparameters is required, as in {"gamma1": 0.5, "gamma2": 1, "gamma3": 1}.');
  if (wparameters.gamma1 > 0 && !graph)
    throw invalidInput('gamma1 weighs a network. Give inputs.graph, or set it to 0.');
  for (const name of GAMMAS) {
    const range = range_parameters[name];
    if (estimate_par && wparameters[name] > 1) {
      throw invalidParameter(
        `params.wparameters.${name} is a weight from 0 to 1; found ${wparameters[name]}. ` +
          'To give the gammas themselves, set estimate_par to false.',
      );
    }
    if (range !== null && !estimate_par)
      throw invalidParameter('params.range_parameters needs estimate_par. Leave it out.');
    if (Array.isArray(range) && range[0] >= range[1]) {
      throw invalidParameter(`params.range_parameters.${name} must ascend; found ${quote(range)}.`);
    }
  }
}

/** The shapes of starts are checked once k is known. */
function checkInjected(params: ScoreParams, inputs: Summaries): void {
  const { permutations, X } = inputs;
  const unused =
    params.score_pvalues === 'only'
      ? (['U0', 'S0', 'V0'] as const)
      : params.score_pvalues
        ? []
        : (['null_U0', 'null_S0', 'null_V0', 'permutations'] as const);
  const ignored = unused.find((name) => inputs[name]);
  if (ignored)
    throw invalidInput(
      `inputs.${ignored} is not used with score_pvalues ${quote(params.score_pvalues)}. Leave it out.`,
    );
  if (params.init === 1 && inputs.U0 && inputs.V0)
    throw invalidParameter('params.init 1 is not used with U0 and V0. Leave it out.');
  if (permutations && (permutations.shape[0] !== params.randomisations || permutations.shape[1] !== X.shape[1])) {
    throw invalidInput(
      `inputs.permutations must be randomisations by patients, ${params.randomisations} x ${X.shape[1]}; found ${permutations.shape.join(' x ')}.`,
    );
  }
}
