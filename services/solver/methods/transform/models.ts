/** The runs that can serve as the model of a transform, and what is taken from them. */
import { invalidInput } from '../../../core/errors.js';
import type { Model } from '../../contract/inputs.js';
import type { FitSettings } from '../nmf/settings.js';

/** For each method, the artifact that holds its components by features. */
export const COMPONENTS_OF: Record<string, string> = { nmf: 'H', 'deep-nmf': 'H', 'uoi-nmf': 'components' };

export function componentsOf<Array>({ model, H }: { model?: Model<unknown>; H?: Array }): Array {
  if (model && !H) return model.artifacts[COMPONENTS_OF[model.method]] as Array;
  if (H && !model) return H;
  throw invalidInput(
    `Give either inputs.model (the id of a run) or inputs.H (components); found ${H ? 'both' : 'neither'}.`,
  );
}

export interface TransformSettings extends Pick<FitSettings, 'solver' | 'beta_loss' | 'alpha_w' | 'l1_ratio'> {
  tol: number | null;
  max_iter: number | null;
  missing: 'nan' | 'unstored';
}

type Open<T> = { [Name in keyof T]?: T[Name] | null };

/** What the request leaves open comes from the model. */
export function inheritSettings(given: Open<TransformSettings>, model?: Model<unknown>): TransformSettings {
  const fitted = (model?.params ?? {}) as Open<TransformSettings>;
  const solver = given.solver ?? fitted.solver ?? 'auto';
  const iterates = solver === 'cd' || solver === 'mu';
  const limits = solver === fitted.solver ? fitted : {};
  return {
    solver,
    beta_loss: given.beta_loss ?? fitted.beta_loss ?? 'frobenius',
    tol: given.tol ?? (iterates ? (limits.tol ?? 1e-4) : null),
    max_iter: given.max_iter ?? (iterates ? (limits.max_iter ?? 200) : null),
    alpha_w: given.alpha_w ?? fitted.alpha_w ?? 0,
    l1_ratio: given.l1_ratio ?? fitted.l1_ratio ?? 0,
    missing: given.missing ?? fitted.missing ?? 'nan',
  };
}
