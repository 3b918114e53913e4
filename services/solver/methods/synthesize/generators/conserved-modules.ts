/** ConMod's two benchmarks: noisy networks over 500 nodes, in some of which each module is dense. */
import { type Dense, dense, mapStored, row, toSparse, zeros } from '../../../../core/data/matrix.js';
import {
  type Document,
  type Json,
  labelled,
  labelledArray,
  numberedLabels,
  tableOfRecords,
  type Value,
} from '../../../../core/data/value.js';
import type { Context } from '../../../contract/context.js';
import { param } from '../../../contract/params.js';
import type { Result } from '../../../contract/spec.js';
import type { Random } from '../../../numerics/random.js';
import { defineGenerator, type Generator } from '../generator.js';

interface Design {
  model: string;
  description: string;
  networks: number;
  /** The module size that sets the density of the background. */
  size: number;
  alpha: number;
  truth: number[][];
  /** The modules that are dense in network t, counted from 1. */
  active(t: number, random: Random): number[][];
}

const N = 500;
const range = (first: number, count: number): number[] => Array.from({ length: count }, (_, i) => first + i);
const BLOCKS = range(0, 5).map((j) => range(80 * j, 80));
const [P, Q] = [range(0, 50), range(400, 40)];

export const commonModules = generatorOf({
  model: 'conmod-common',
  description: '30 networks over 500 nodes, with five modules of 80 nodes that are dense in 25, 20, 15, 10 and 5.',
  networks: 30,
  size: 80,
  alpha: 0.5,
  truth: BLOCKS,
  active: (t, random) => (t <= 25 ? BLOCKS.filter((_, j) => t > 5 * j) : [[...random.sample(N, 80)]]),
});

export const overlappingModules = generatorOf({
  model: 'conmod-overlap',
  description: '15 networks over 500 nodes, with two cores that other nodes join in each network.',
  networks: 15,
  size: 60,
  alpha: 0.3,
  truth: [P, Q],
  active(t, random) {
    const cores = [
      ...(t <= 10 ? [{ core: P, extra: 10 * (11 - t) }] : []),
      ...(t >= 6 ? [{ core: Q, extra: 5 * (t - 2) }] : []),
    ];
    const others = [...random.permutation(N)].filter((node) => !cores.some(({ core }) => core.includes(node)));
    return cores.map(({ core, extra }) => [...core, ...others.splice(0, extra)]);
  },
});

function generatorOf(design: Design): Generator {
  return defineGenerator({
    model: design.model,
    description: design.description,
    params: {
      alpha: param.number({
        exclusiveMinimum: 0,
        maximum: 1,
        default: design.alpha,
        description: 'The chance of an edge inside a module.',
      }),
      is_save_to_files: param.boolean({
        default: false,
        description: "Adds ConMod's files as artifacts, and like them counts all nodes from 1.",
      }),
    },
    artifacts: {
      networks: 'The weights: networks by nodes by nodes.',
      modules: 'The planted modules, a row for each member.',
      labels_specific: "Nodes by networks: the number of the node's module within that network, or 0.",
      'network_{t}': 'With is_save_to_files: the weights of 0.25 or more, to six decimals, as a graph.',
      networklist: 'With is_save_to_files: the names of those graphs; one a line as txt.',
      labels: 'With is_save_to_files: the planted modules; one a line as txt.',
    },
    memory: () => 24 * design.networks * N * N,
    generate: ({ alpha, is_save_to_files }, context) => generate(design, alpha, is_save_to_files, context),
  });
}

function generate(design: Design, alpha: number, isSaved: boolean, context: Context): Result {
  const { networks: T, size, truth } = design;
  const background = Math.min(0.05, (alpha * (size - 1)) / (N - size));
  const stack = zeros(T, N * N, context.precision);
  const specific = zeros(N, T);
  const layers = range(0, T).map((t) => {
    const random = context.random('network', t);
    const moduleOf = new Uint8Array(N);
    for (const [m, members] of design.active(t + 1, random).entries()) for (const i of members) moduleOf[i] = m + 1;
    for (const [i, module] of moduleOf.entries()) specific.values[i * T + t] = module;
    const layer = dense(N, N, row(stack, t));
    drawWeights(layer, (i, j) => (moduleOf[i] > 0 && moduleOf[i] === moduleOf[j] ? alpha : background), random);
    context.progress((t + 1) / T);
    return layer;
  });
  const [names, nodes] = [numberedLabels('network', T), range(Number(isSaved), N).map(String)];
  const members = truth.flatMap((module, m) => module.map((i) => ({ module: m, node: nodes[i] })));
  return {
    artifacts: {
      networks: labelledArray([T, N, N], stack.values, [names, nodes, nodes]),
      modules: tableOfRecords(['module', 'node'], members),
      labels_specific: labelled(specific, nodes, names),
      ...(isSaved && savedForm(layers, names, nodes, truth)),
    },
    metrics: {},
    figures: {},
  };
}

function drawWeights({ values }: Dense, chance: (i: number, j: number) => number, random: Random): void {
  for (let i = 0; i < N; i++) {
    for (let j = i + 1; j < N; j++) {
      const noise = 0.25 + 0.1 * random.normal();
      const weight = random.uniform() < chance(i, j) ? 1 - noise : noise;
      values[i * N + j] = values[j * N + i] = Math.min(1, Math.max(0, weight));
    }
  }
}

function savedForm(layers: Dense[], names: string[], nodes: string[], truth: number[][]): Record<string, Value> {
  const graphs = layers.map((layer, t) => {
    const adjacency = mapStored(
      toSparse(layer, (weight) => weight >= 0.25),
      (weight) => Math.round(weight * 1e6) / 1e6,
    );
    return [names[t], { kind: 'graph', nodes, adjacency, directed: false }];
  });
  const modules = truth.map((members) => members.map((i) => nodes[i]));
  return {
    ...Object.fromEntries(graphs),
    networklist: textFile(names, names),
    labels: textFile(
      modules,
      modules.map((members) => members.join('\t')),
    ),
  };
}

function textFile(content: Json, lines: string[]): Document {
  return { kind: 'document', content, renditions: { txt: { mediaType: 'text/plain', text: `${lines.join('\n')}\n` } } };
}
