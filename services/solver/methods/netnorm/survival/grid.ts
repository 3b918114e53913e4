/** The grid of C, k and α that the inner folds search. As in the original, each range leaves out its end. */
import { invalidParameter } from '../../../../core/errors.js';
import { type Params, param } from '../../../contract/params.js';
import { ALPHA, checkK } from '../params.js';

const count = param.integer({ minimum: 1 });

export const GRID_PARAMS = {
  c: param.list(param.number({ exclusiveMinimum: 0 }), {
    minItems: 1,
    maxItems: 100,
    default: [0.0005, 0.00075, 0.001, 0.0025, 0.005],
    description: 'The weights C of the loss to try. It is a sum over pairs, so a smaller cohort needs a larger C.',
  }),
  k_start: param.optional(param.either([count, param.choice(['med'])]), {
    description: 'For stair, the first k to try, or "med" for the median mutation count alone. null: 50.',
  }),
  k_step: param.optional(count, { description: 'The step between values of k. null: 10.' }),
  k_end: param.optional(count, { description: 'k stays below this. null: 375, or past the last gene if sooner.' }),
  alpha_start: param.optional(param.number(ALPHA), { description: 'For a smoothing, the first alpha. null: 0.1.' }),
  alpha_step: param.optional(param.number({ minimum: 0.001 }), { description: 'The step of alpha. null: 0.1.' }),
  alpha_end: param.optional(param.number({ exclusiveMinimum: 0, maximum: 1 }), {
    description: 'alpha stays below this. null: 1.',
  }),
};

type GridParams = Params<typeof GRID_PARAMS>;

function range(name: string, start: number, step: number, end: number): number[] {
  const length = Math.ceil((end - start) / step - 1e-9);
  if (length > 0) return Array.from({ length }, (_, i) => Number((start + i * step).toPrecision(12)));
  throw invalidParameter(
    `params.${name}_start must be below ${name}_end, which is never tried; found ${start} and ${end}.`,
  );
}

export function alphaGrid({ alpha_start, alpha_step, alpha_end }: GridParams): number[] {
  return range('alpha', alpha_start ?? 0.1, alpha_step ?? 0.1, alpha_end ?? 1);
}

/** For a numeric `k_start`. */
export function kGrid({ k_start, k_step, k_end }: GridParams, genes: number): number[] {
  const [start, step] = [Number(k_start ?? 50), k_step ?? 10];
  checkK('k_start', start, genes);
  const ks = range('k', start, step, Math.min(k_end ?? Math.min(375, genes + 1), genes + step + 1));
  if (ks[ks.length - 1] <= genes) return ks;
  throw invalidParameter(
    `params.k_end lets k exceed the ${genes} genes; found ${k_end}. Make it ${genes + 1} or less.`,
  );
}
