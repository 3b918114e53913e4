/** The tree and the flat clusters as documents, each with its XML in SmallK's layout. */
import type { Document } from '../../../core/data/value.js';
import { ROOT, type Tree } from './grow.js';

export const nodeName = (id: number): string => (id === ROOT ? 'root' : `node_${id}`);

export type Cluster = { id: number; doc_count: number; top_terms: string[] };

const NO_CHILD = -1;
const LINKS = ['parent_id', 'left_child', 'left_child_id', 'right_child_id'] as const;

export function treeDocument(tree: Tree, topTerms: readonly string[][], outliers: number): Document {
  const all = tree.root.F.rows;
  const place = (id: number, parent: number | null, children: number[], depth: number, size: number) => ({
    node_name: nodeName(id),
    parent_node_name: parent === null ? null : nodeName(parent),
    child_node_names: children.map(nodeName),
    depth,
    leaf: children.length === 0,
    num_samples: size,
    id,
    parent_id: parent,
    left_child: id % 2 === 0,
    left_child_id: children[0] ?? NO_CHILD,
    right_child_id: children[1] ?? NO_CHILD,
    doc_count: size,
  });
  const root = { ...place(ROOT, null, [0, 1], 0, all), priority: null, top_terms: [] };
  const nodes = tree.nodes.map(({ id, parent, children, depth, documents, priority }) => ({
    ...place(id, parent, children, depth, documents.length),
    priority,
    top_terms: topTerms[id],
  }));
  const doc_count = all - outliers;
  return {
    kind: 'document',
    content: { doc_count, nodes: [root, ...nodes] },
    renditions: xml(doc_count, nodes, LINKS),
  };
}

export function clustersDocument(doc_count: number, nodes: Cluster[]): Document {
  return { kind: 'document', content: { doc_count, nodes }, renditions: xml(doc_count, nodes, []) };
}

function xml<Node extends Cluster>(
  count: number,
  nodes: readonly Node[],
  fields: readonly (keyof Node & string)[],
): Document['renditions'] {
  const indent = (lines: string[]): string[] => lines.map((line) => `    ${line}`);
  const element = (node: Node): string[] => [
    `<node id="${node.id}">`,
    ...indent([
      ...[...fields, 'doc_count' as const].map((field) => `<${field}>${node[field]}</${field}>`),
      '<top_terms>',
      ...indent(node.top_terms.map((term) => `<term name="${escapeAttribute(term)}"/>`)),
      '</top_terms>',
    ]),
    '</node>',
  ];
  const lines = ['<?xml version="1.0"?>', `<DataSet id="${count}">`, ...indent(nodes.flatMap(element)), '</DataSet>'];
  return { xml: { mediaType: 'application/xml', text: `${lines.join('\n')}\n` } };
}

/** Characters that XML 1.0 cannot hold at all become U+FFFD. */
function escapeAttribute(text: string): string {
  return text
    .replace(/[&<>"\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`)
    .replace(/[^\u0020-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu, '\uFFFD');
}
