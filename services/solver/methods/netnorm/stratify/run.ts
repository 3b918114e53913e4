import { type Matrix, tabulate, toDense, withPrecision } from '../../../../core/data/matrix.js';
import { labelled, labelledVector, tableOfRecords } from '../../../../core/data/value.js';
import { invalidParameter } from '../../../../core/errors.js';
import type { Context } from '../../../contract/context.js';
import type { InputsOf, ParamsOf, Result } from '../../../contract/spec.js';
import { barChart, heatMap, lineChart, lossCurve, topFeatures, topFeaturesChart } from '../../../figures/index.js';
import { clusterSizes, dispersion } from '../../../numerics/clustering/index.js';
import { transposed } from '../../../numerics/products.js';
import { countedFromZero } from '../../communities/outputs.js';
import { checkSameLabels } from '../../nmf/data.js';
import { alignCohort, type Cohort } from '../cohort.js';
import { represent } from '../run.js';
import { consensusSubtypes, fitSubtypes, subsamples } from './factorize.js';
import { optimalSegments } from './segments.js';
import type { netnormStratifySpec } from './spec.js';

type Inputs = InputsOf<typeof netnormStratifySpec>;
type Params = ParamsOf<typeof netnormStratifySpec>;
type Stratification = Result & { labels: Int32Array };

export const tasks = [subsamples];

export async function run(inputs: Inputs, params: Params, context: Context): Promise<Result> {
  const cohort = alignCohort(inputs, params, context);
  const isConsensus = params.algorithm === 'consensus';
  const share = isConsensus ? 0.05 : 0.5;
  const { Z, k } = represent(cohort, params, context.scope('representation', 0, share));
  const scope = context.scope('subtypes', share, 1);
  const { labels, artifacts, metrics, figures } =
    params.algorithm === 'kmeans'
      ? byLoad(cohort, params, scope)
      : isConsensus
        ? await byConsensus(Z, cohort, params, scope)
        : byNmf(Z, cohort, inputs, Number(params.n), scope);
  const sizes = clusterSizes(labels);
  return {
    artifacts: { assignments: labelledVector(labels, cohort.patients), ...artifacts },
    metrics: { ...metrics, k, ...cohort.metrics },
    figures: {
      ...figures,
      sizes: barChart(countedFromZero('', sizes.length), sizes, { title: 'Subtypes', xTitle: 'Patients' }),
    },
  };
}

function byNmf(Z: Matrix, cohort: Cohort, { w_start, h_start }: Inputs, n: number, context: Context): Stratification {
  checkSameLabels('w_start', w_start?.labels[0], cohort.patients);
  checkSameLabels('h_start', h_start?.labels[1], cohort.genes, 'the representation');
  const [W0, H0] = [w_start, h_start].map((given) => given && toDense(withPrecision(given.data, 'float64')));
  const fit = fitSubtypes(Z, n, context, { series: 'loss', start: W0 && H0 && { W: W0, F: transposed(H0) } });
  const subtypes = countedFromZero('subtype_', n);
  const [W, H] = [labelled(fit.W, cohort.patients, subtypes), labelled(transposed(fit.F), subtypes, cohort.genes)];
  const top_features = topFeatures(H, 10);
  return {
    labels: fit.labels,
    artifacts: { W, H, top_features },
    metrics: { residual_norm: fit.error, n_iter: fit.iterations, converged: fit.reason === 'tol' },
    figures: {
      loss: lossCurve({ loss: fit.losses }),
      W: heatMap(W, { title: 'W', rowTitle: 'patient' }),
      top_features: topFeaturesChart(top_features, { title: 'Top genes' }),
    },
  };
}

async function byConsensus(Z: Matrix, { patients }: Cohort, params: Params, context: Context): Promise<Stratification> {
  const sampling = { Z, n: Number(params.n), fraction: Number(params.fraction) };
  const { frequencies, labels, order } = await consensusSubtypes(sampling, Number(params.n_runs), context);
  const consensus = labelled(frequencies, patients, patients);
  const layout = { rowOrder: order, columnOrder: order, rowTitle: 'patient', columnTitle: 'patient' };
  return {
    labels,
    artifacts: { consensus },
    metrics: { dispersion: dispersion(frequencies) },
    figures: { consensus: heatMap(consensus, { title: 'Consensus', domain: [0, 1], ...layout }) },
  };
}

function byLoad({ counts, patients }: Cohort, params: Params, context: Context): Stratification {
  const ns = [params.n ?? []].flat();
  const kept = counts.filter((count) => count < Number(params.max_mutations));
  const distinct = new Set(kept).size;
  if (Math.max(...ns) > distinct) {
    throw invalidParameter(
      `params.n must be at most ${distinct}, the distinct mutation counts below max_mutations; found ${Math.max(...ns)}.`,
    );
  }
  if (kept.length < counts.length) {
    context.warn(
      'hypermutated',
      `${counts.length - kept.length} patients reach params.max_mutations, and are assigned -1.`,
    );
  }
  const solutions = optimalSegments(kept, Math.max(...ns), context.progress);
  const labels = ns.map((n) =>
    Int32Array.from(counts, (count) => solutions[n - 1].findIndex(({ last }) => count <= last)),
  );
  const inertias = ns.map((n) => solutions[n - 1].reduce((total, { inertia }) => total + inertia, 0));
  for (const [at, n] of ns.entries()) context.loss('inertia', n, inertias[at]);
  const clusters = ns.flatMap((n) => solutions[n - 1].map((segment, cluster) => ({ n, cluster, ...segment })));
  const curve = ns.map((x, at) => ({ x, y: inertias[at] })).sort((a, b) => a.x - b.x);
  return {
    labels: labels[ns.length - 1],
    artifacts: {
      assignments_by_n: labelled(
        tabulate(counts.length, ns.length, (i, at) => labels[at][i]),
        patients,
        ns.map(String),
      ),
      clusters: tableOfRecords(['n', 'cluster', 'size', 'centre', 'inertia'], clusters),
    },
    metrics: { inertia: inertias[ns.length - 1] },
    figures: { inertia: lineChart({ inertia: curve }, { title: 'Inertia', xTitle: 'Clusters', yTitle: 'Inertia' }) },
  };
}
