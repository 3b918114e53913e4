/**
 * The form in which methods give a tree: the document `tree`, which is `{nodes}`, and the collection `factors`, whose
 * parts are named `<node_name>/W` and so on.
 */
import type { Collection, Json } from './value.js';

/** A method adds fields of its own. */
export type TreeNode = {
  node_name: string;
  /** Null at the root. */
  parent_node_name: string | null;
  child_node_names: string[];
  depth: number;
  leaf: boolean;
  num_samples: number;
} & Record<string, Json>;

/** The nodes that tasks of this name return can be read while their run goes on. */
export const NODE_TASK = 'tree-node';

export interface NodeOutput {
  node: TreeNode;
  /** Named without the node: `W`, `H`. */
  factors: Collection['parts'];
}

/** Each node after its children, the root last. Children that are not among the nodes are passed over. */
export function postOrder<Node extends TreeNode>(nodes: readonly Node[]): Node[] {
  const byName = new Map(nodes.map((node) => [node.node_name, node]));
  const pending = nodes.filter((node) => node.parent_node_name === null);
  const reversed: Node[] = [];
  for (let node = pending.pop(); node; node = pending.pop()) {
    reversed.push(node);
    pending.push(...node.child_node_names.flatMap((name) => byName.get(name) ?? []));
  }
  return reversed.reverse();
}
