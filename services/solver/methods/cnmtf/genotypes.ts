/** Plain statistics of a matrix of variants by patients. */
import type { Dense, Matrix } from '../../../core/data/matrix.js';
import { type Lines, lineMoments, lineTotals, mapByLine } from '../../numerics/statistics/lines.js';

/** A constant line becomes 0. */
export function standardizeLines(genotypes: Dense, lines: Lines): Dense {
  const { means, variances } = lineMoments(genotypes, lines);
  const deviations = variances.map((variance) => Math.sqrt(variance) || 1);
  return mapByLine(genotypes, lines, (count, line) => (count - means[line]) / deviations[line]);
}

export function alleleFrequencies(genotypes: Matrix): Float64Array {
  return lineTotals(genotypes, 'rows').map((alleles) => alleles / (2 * genotypes.cols));
}

export function frequencyClass(frequency: number): 'rare' | 'low' | 'common' {
  if (frequency <= 0.01) return 'rare';
  return frequency <= 0.05 ? 'low' : 'common';
}
