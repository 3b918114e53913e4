/** The parameters of `nmf` that other methods take over, and what they mean. */
import { invalidParameter } from '../../../core/errors.js';
import { type Params, param } from '../../contract/params.js';

export const SOLVERS = ['auto', 'cd', 'mu', 'hals', 'bpp', 'rank2'] as const;
export type SolverName = (typeof SOLVERS)[number];

const NAMED_LOSSES = { frobenius: 2, 'kullback-leibler': 1, 'itakura-saito': 0 };

export const betaLoss = param.either(
  [param.choice(['frobenius', 'kullback-leibler', 'itakura-saito']), param.number()],
  {
    default: 'frobenius',
    description: 'The β-divergence to minimise, by name (β = 2, 1, 0) or as any β. Only auto and mu take β ≠ 2.',
  },
);

export const missingEntries = param.choice(['nan', 'unstored'], {
  default: 'nan',
  description:
    'What counts as missing beside the mask: NaN cells, or also every entry that a sparse X does not store, as with ratings.',
});

export const FIT_PARAMS = {
  solver: param.choice(SOLVERS, {
    default: 'auto',
    description: "auto is the fastest; cd and mu give scikit-learn's answers; hals, bpp and rank2 give SmallK's.",
  }),
  beta_loss: betaLoss,
  init: param.optional(param.choice(['random', 'nndsvd', 'nndsvda', 'nndsvdar', 'custom']), {
    description:
      'The start. null: custom if W0 is given, else nndsvda if n_components ≤ min(rows, columns), else random.',
  }),
  tol: param.optional(param.number({ minimum: 0 }), {
    description:
      "The solver's stopping tolerance; 0 runs max_iter iterations. null: 0.005 for hals, bpp and rank2, else 1e-4.",
  }),
  max_iter: param.optional(param.integer({ minimum: 1 }), {
    description: 'The most iterations. null: 500 for auto, 200 for cd and mu, 5000 for hals, bpp and rank2.',
  }),
  alpha_w: param.number({
    minimum: 0,
    default: 0,
    description: 'The penalty on W, multiplied by the number of columns of X.',
  }),
  alpha_h: param.either([param.number({ minimum: 0 }), param.choice(['same'])], {
    default: 'same',
    description: 'The penalty on H, multiplied by the number of rows of X. "same" copies alpha_w.',
  }),
  l1_ratio: param.number({
    minimum: 0,
    maximum: 1,
    default: 0,
    description: 'The share of L1 in the penalties; the rest is L2.',
  }),
  shuffle: param.boolean({
    default: false,
    description: 'For cd: visit the components in a fresh random order each half-step.',
  }),
};

export type FitParams = Params<typeof FIT_PARAMS>;

/** `FitParams` with nothing left open, and the rank. */
export type FitSettings = { [Name in keyof FitParams]: NonNullable<FitParams[Name]> } & { n_components: number };

export function betaOf(loss: FitParams['beta_loss']): number {
  return typeof loss === 'number' ? loss : NAMED_LOSSES[loss];
}

export function alphaH({ alpha_w, alpha_h }: Pick<FitParams, 'alpha_w' | 'alpha_h'>): number {
  return alpha_h === 'same' ? alpha_w : alpha_h;
}

/** The sample of a pilot needs so many rows for each component and non-zeros for each entry of H. */
const PILOT = { rowsPerComponent: 48, entriesPerUnknown: 12, largestShare: 1 / 4 };

/** The share of the rows that pilot.ts samples, or 0 if it would have to be too large to save much. */
export function pilotShare(k: number, [rows, cols]: readonly number[], nonZeros: number): number {
  const share = Math.max((PILOT.rowsPerComponent * k) / rows, (PILOT.entriesPerUnknown * k * cols) / nonZeros);
  return share <= PILOT.largestShare ? share : 0;
}

export const isSmallK = (solver: SolverName): boolean => ['hals', 'bpp', 'rank2'].includes(solver);

/** Fills in what was left out for a matrix of that shape, and refuses what the solver cannot do. */
export function resolveFit(given: Partial<FitParams>, k: number, [rows, cols]: readonly number[]): FitSettings {
  const solver = given.solver ?? 'auto';
  const settings: FitSettings = {
    n_components: k,
    solver,
    beta_loss: given.beta_loss ?? 'frobenius',
    init: given.init ?? (k <= Math.min(rows, cols) ? 'nndsvda' : 'random'),
    tol: given.tol ?? (isSmallK(solver) ? 0.005 : 1e-4),
    max_iter: given.max_iter ?? (isSmallK(solver) ? 5000 : solver === 'auto' ? 500 : 200),
    alpha_w: given.alpha_w ?? 0,
    alpha_h: given.alpha_h ?? 'same',
    l1_ratio: given.l1_ratio ?? 0,
    shuffle: given.shuffle ?? false,
  };
  checkSolver(settings);
  if (solver === 'rank2' && k !== 2) {
    throw invalidParameter(
      `params.n_components must be 2 for the solver "rank2"; found ${k}. Use "bpp" for other ranks.`,
    );
  }
  if (settings.init.startsWith('nndsvd') && k > Math.min(rows, cols)) {
    throw invalidParameter(
      `params.init "${settings.init}" needs n_components ≤ ${Math.min(rows, cols)} for a ${rows} x ${cols} matrix; ` +
        `found ${k}. Lower it, or use init "random".`,
    );
  }
  return settings;
}

export function checkSolver(settings: Omit<FitSettings, 'init' | 'n_components' | 'tol' | 'max_iter'>): void {
  const { solver, beta_loss, alpha_w, shuffle } = settings;
  if (betaOf(beta_loss) !== 2 && solver !== 'auto' && solver !== 'mu') {
    throw invalidParameter(
      `params.beta_loss ${JSON.stringify(beta_loss)} needs the solver "auto" or "mu"; found "${solver}".`,
    );
  }
  if (isSmallK(solver) && alpha_w + alphaH(settings) > 0) {
    throw invalidParameter(
      `params.alpha_w and alpha_h must be 0 for the solver "${solver}". Use "auto", "cd" or "mu".`,
    );
  }
  if (shuffle && solver !== 'cd') throw invalidParameter(`params.shuffle needs the solver "cd"; found "${solver}".`);
}
