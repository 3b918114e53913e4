/** `mnmf` and `danmf` beside Karate Club on one thread, and their memory on a large graph. */
import { pythonWith } from '../../scripts/python.mjs';
import type { Graph, Json } from '../../services/core/data/value.js';
import { withMatrixFiles } from '../support/exchange.js';
import { runInProcess } from '../support/in-process.js';
import { plantedGraph } from '../support/planted-graph.js';
import { runPeer } from '../support/python.js';
import { type Measurement, median, round, type Suite } from '../support/report.js';
import { runAlone } from '../support/run-alone.js';

interface Fit {
  seconds: number;
  modularity: number;
}

interface Race {
  method: string;
  /** Nodes, edges and planted groups. */
  size: [number, number, number];
  ours: Record<string, Json>;
  theirs: Record<string, Json>;
  atLeast: number;
}

const SEEDS = [1, 2, 3];
const SHAPE = { dimensions: 16, clusters: 20 };

const RACES: Race[] = [
  { method: 'mnmf', size: [6000, 42_000, 20], ours: { ...SHAPE, variant: 'karateclub' }, theirs: SHAPE, atLeast: 2 },
  { method: 'danmf', size: [1000, 8500, 8], ours: {}, theirs: {}, atLeast: 5 },
];

export const suite: Suite = async function* (only) {
  const isChosen = (...words: string[]): boolean => only.every((word) => words.includes(word));
  for (const race of RACES) if (isChosen('speed', race.method)) yield await compare(race);
  let large: Graph | undefined;
  for (const { method } of RACES.filter((race) => isChosen('memory', race.method))) {
    large ??= plantedGraph(100_000, 1_000_000, 20);
    const { seconds, peakBytes, metrics } = runAlone(method, { graph: large }, {});
    yield {
      what: `${method}, 100,000 nodes and 1,000,000 edges: peak memory`,
      value: peakBytes / 1e9,
      unit: 'GB',
      atMost: 2,
      detail: `${round(seconds)} s at its defaults; modularity ${round(Number(metrics.modularity))}`,
    };
  }
};

async function compare({ method, size, ours, theirs, atLeast }: Race): Promise<Measurement> {
  const graph = plantedGraph(...size);
  const peer = karateClub(method.toUpperCase(), graph, theirs);
  const fits: Fit[] = [];
  for (const seed of SEEDS) {
    const { seconds, metrics } = await runInProcess(method, { graph }, ours, { seed });
    fits.push({ seconds, modularity: Number(metrics.modularity) });
  }
  const [own, other] = [fits, peer.fits].map((all) => ({
    seconds: median(all.map((fit) => fit.seconds)),
    modularity: median(all.map((fit) => fit.modularity)),
  }));
  return {
    what: `${method}, ${size[0]} nodes and ${size[1]} edges, equal iterations`,
    value: other.seconds / own.seconds,
    unit: 'x faster',
    atLeast,
    detail:
      `${round(own.seconds)} against ${round(other.seconds)} s; modularity ${round(own.modularity)} against ` +
      `${round(other.modularity)}; medians of ${SEEDS.length} seeds; ${peer.version}`,
  };
}

function karateClub(model: string, graph: Graph, params: object): { fits: Fit[]; version: string } {
  // Its pinned dependencies have no wheels for a current Python, and these two models need few of them.
  pythonWith('karateclub', ['--no-deps', 'karateclub==1.3.3']);
  const packages = ['scikit-learn', 'networkx', 'tqdm'];
  const peer = { script: 'karateclub_models.py', environment: 'karateclub', packages };
  return withMatrixFiles({ A: graph.adjacency }, (files) => runPeer(peer, { files, model, params, seeds: SEEDS }));
}
