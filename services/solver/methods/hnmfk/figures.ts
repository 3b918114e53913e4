import type { Figure } from '../../../core/data/figure.js';
import { postOrder, type TreeNode } from '../../../core/data/tree.js';
import type { LabelledArray } from '../../../core/data/value.js';
import { ACCENT, FAINT, themed } from '../../figures/index.js';
import { searchFigures } from '../nmfk/figures.js';
import type { ScoreRow } from '../nmfk/search.js';
import type { Params } from './branching.js';
import { type Grown, settingsAt } from './node.js';
import { MOST_DRAWN_NODES } from './spec.js';

const [MOST_LINES, LINE_HEIGHT, INDENT, TEXT_WIDTH] = [120, 20, 22, 620];

/** An outline of the tree. `nodes` come level by level, so a large tree loses its deepest ones. */
export function treeFigure(nodes: readonly TreeNode[]): Figure {
  const mirrored = nodes
    .slice(0, MOST_LINES)
    .map((node) => ({ ...node, child_node_names: node.child_node_names.toReversed() }) as TreeNode);
  const lines = postOrder(mirrored).reverse();
  const lineOf = new Map(lines.map(({ node_name }, line) => [node_name, line]));
  const values = lines.map(({ node_name, parent_node_name, depth, num_samples, top_features }, line) => ({
    x: depth * INDENT,
    y: line * LINE_HEIGHT,
    stem: Math.max(depth - 1, 0) * INDENT,
    top: (lineOf.get(parent_node_name ?? node_name) as number) * LINE_HEIGHT,
    samples: num_samples,
    label: `${node_name} (${num_samples})  ${(top_features as string[]).slice(0, 6).join(', ')}`,
  }));
  const at = (field: string) => ({ field, type: 'quantitative', scale: null, axis: null }) as const;
  const [x, y] = [at('x'), at('y')];
  const twig = { type: 'rule', color: FAINT } as const;
  const size = { field: 'samples', type: 'quantitative', legend: null, scale: { range: [12, 220] } } as const;
  return themed(
    {
      width: Math.max(...values.map((node) => node.x)) + TEXT_WIDTH,
      height: lines.length * LINE_HEIGHT,
      data: { values },
      layer: [
        { mark: twig, encoding: { x: at('stem'), y, y2: { field: 'top' } } },
        { mark: twig, encoding: { x, x2: { field: 'stem' }, y } },
        { mark: { type: 'circle', color: ACCENT, opacity: 1 }, encoding: { x, y, size } },
        {
          mark: { type: 'text', align: 'left', dx: 13, limit: TEXT_WIDTH },
          encoding: { x, y, text: { field: 'label' } },
        },
      ],
    },
    { title: 'Tree', subtitle: 'Each node with its number of samples and its top features' },
    nodes.length > MOST_LINES ? [`The top ${MOST_LINES} of ${nodes.length} nodes`] : [],
  );
}

export function nodeFigures(grown: readonly Grown[], params: Params): Record<string, Figure> {
  const searched = grown.filter(({ node }) => (node.ranks as ScoreRow[]).length > 0).slice(0, MOST_DRAWN_NODES);
  const named = searched.flatMap(({ node, factors }) => {
    const consensus = factors
      .filter(({ name }) => name.startsWith('consensus_'))
      .map(({ value }) => value as LabelledArray);
    const scored = { scores: node.ranks as ScoreRow[], k: node.k as number, consensus };
    const figures = searchFigures(scored, settingsAt(node.depth, params), ` of ${node.node_name}`);
    return Object.entries(figures).map(([name, figure]) => [`${node.node_name}_${name}`, figure]);
  });
  return Object.fromEntries(named);
}
