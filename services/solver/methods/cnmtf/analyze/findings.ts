/** All that the analysis says of each variant. */

import type { Dense } from '../../../../core/data/matrix.js';
import type { Contrast } from '../delta.js';
import { alleleFrequencies, frequencyClass } from '../genotypes.js';
import type { Known, Locus } from '../variant-map.js';
import { COMPONENTS, type Regressions } from './regressions.js';

export interface Finding {
  snp: string;
  entrezgene: string | null;
  chr: string | null;
  position: number;
  known: Known;
  frequency: number;
  frequency_class: string;
  delta: number;
  p_tail: number;
  p: number;
  prioritised: boolean;
  /** These four are null without regressions. */
  p_uncorrected: number | null;
  p_corrected: number | null;
  significant: boolean | null;
  potential_false_positive: boolean | null;
}

export const LEAST_P = 1e-10;

export const bonferroniLevel = (variants: number): number => 0.05 / variants;
export const twoSided = (pTail: number): number => Math.min(1, 2 * pTail);

export function listFindings(
  study: { variants: readonly string[]; genotypes: Dense; loci: Map<string, Locus>; known(some: string[]): Known },
  { delta, pTail, prioritised }: Contrast,
  regressions: Regressions | null,
): Finding[] {
  const frequencies = alleleFrequencies(study.genotypes);
  const level = bonferroniLevel(study.variants.length);
  return study.variants.map((snp, s) => {
    const locus = study.loci.get(snp);
    const [p_uncorrected, p_corrected] = [COMPONENTS.uncorrected, COMPONENTS.corrected].map(
      (c) => regressions && Math.max(regressions.p.values[s * regressions.p.cols + c], LEAST_P),
    );
    const significant = p_corrected === null ? null : p_corrected < level;
    return {
      snp,
      entrezgene: locus?.genes.join(', ') || null,
      chr: locus?.chr ?? null,
      position: locus?.position ?? Number.NaN,
      known: study.known([snp]),
      frequency: frequencies[s],
      frequency_class: frequencyClass(frequencies[s]),
      delta: delta[s],
      p_tail: pTail[s],
      p: twoSided(pTail[s]),
      prioritised: prioritised[s],
      p_uncorrected,
      p_corrected,
      significant,
      potential_false_positive: p_uncorrected === null ? null : p_uncorrected < level && !significant,
    };
  });
}
