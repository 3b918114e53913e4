/** Makes the runs of one consensus at any k and gammas. */
import type { Context } from '../../../contract/context.js';
import { type Fit, fitAll, type Setting } from './factorize.js';
import type { ScoreInputs } from './inputs.js';
import type { Gammas, ScoreParams } from './params.js';
import { type Factors, planStarts, type Ranks, type Start, svdFactors } from './starts.js';
import type { Study } from './study.js';

export class Fitter {
  private readonly svdStarts = new Map<string, Partial<Factors>>();

  constructor(
    readonly study: Study,
    readonly params: ScoreParams,
    private readonly inputs: ScoreInputs,
    private readonly context: Context,
  ) {}

  setting(gammas: Gammas): Setting {
    const { iters, calc_obj, calc_obj2 } = this.params;
    const { problem } = this.study;
    // Tasks carry their setting to other workers, so it holds the centred genotypes only if they are used.
    return { problem: gammas.gamma3 > 0 ? problem : { ...problem, centred: null }, gammas, iters, calc_obj, calc_obj2 };
  }

  starts(ranks: Ranks, count: number): Start[] {
    const key = `${ranks.k1} ${ranks.k2}`;
    if (this.params.init === 1 && !this.svdStarts.has(key)) {
      this.svdStarts.set(key, svdFactors(this.study.genotypes, ranks, this.context.random('svd')));
    }
    return planStarts(this.inputs, '', ranks, count, this.context, this.svdStarts.get(key));
  }

  /** The few runs by which a k or a gamma is judged. */
  trial(ranks: Ranks, gammas: Gammas, scope: Context): Promise<Fit[]> {
    return fitAll(this.setting(gammas), this.starts(ranks, this.params.run_t_par), scope);
  }
}
