/** Reading a few nodes of a tree, from a run's result or from its finished tasks. */
import { type NodeOutput, postOrder, type TreeNode } from '../../core/data/tree.js';
import type { Value } from '../../core/data/value.js';
import { FactordError } from '../../core/errors.js';
import type { Blobs } from '../../core/store/blobs/blobs.js';
import { unpack } from '../../core/store/packed.js';
import type { TaskOutput } from '../../core/store/records.js';
import { loadValue } from '../../core/store/values.js';
import { listSome, quote, suggest } from '../../core/wording.js';

/** A result with the names of the parts of its `factors`, or the batches of a run that goes on. */
export type TreeSource = { blob: string; parts: string[] } | { batches: { id: string; blob: string }[] };

/** A node with the names of its factors. */
export type NodeView = TreeNode & { factors: string[] };

export type Step = { to: 'self' } | { to: 'parent' } | { to: 'child'; position: number };

/** Up to `limit` nodes after the one named `after`: the children of `parent`, or all in post-order. */
export interface Listing {
  parent?: string;
  after?: string;
  limit: number;
}

async function* finishedNodes(blobs: Blobs, batches: { id: string; blob: string }[]): AsyncGenerator<NodeOutput> {
  for (const { id, blob } of batches) {
    for (const { output } of unpack<TaskOutput[]>(await blobs.loadEntry(blob, id))) yield output as NodeOutput;
  }
}

export class StoredTree {
  private constructor(
    private readonly blobs: Blobs,
    private readonly source: TreeSource,
    private readonly nodes: Map<string, NodeView>,
  ) {}

  static async open(blobs: Blobs, source: TreeSource): Promise<StoredTree> {
    const nodes = new Map<string, NodeView>();
    if ('batches' in source) {
      for await (const { node, factors } of finishedNodes(blobs, source.batches)) {
        nodes.set(node.node_name, { ...node, factors: factors.map(({ name }) => name) });
      }
      return new StoredTree(blobs, source, nodes);
    }
    const document = await loadValue(blobs, { blob: source.blob, path: ['tree'] });
    const listed = document.kind === 'document' && (document.content as { nodes?: TreeNode[] } | null)?.nodes;
    if (!Array.isArray(listed))
      throw notFound('The artifact "tree" of this run is no list of nodes. Download it whole.');
    for (const node of listed) nodes.set(node.node_name, { ...node, factors: [] });
    for (const part of source.parts) {
      const slash = part.lastIndexOf('/');
      nodes.get(part.slice(0, slash))?.factors.push(part.slice(slash + 1));
    }
    return new StoredTree(blobs, source, nodes);
  }

  /** `root` finds the root, whatever the method calls it. */
  node(name: string): NodeView {
    const all = (): NodeView[] => [...this.nodes.values()];
    const found = this.nodes.get(name) ?? (name === 'root' && all().find((node) => node.parent_node_name === null));
    if (found) return found;
    if (all().some((node) => node.child_node_names.includes(name) || node.parent_node_name === name)) {
      throw new FactordError('conflict', `The node ${quote(name)} is not finished yet. Ask again shortly.`);
    }
    const scope = 'batches' in this.source ? ' so far' : '';
    throw notFound(`The tree has no node ${quote(name)}${scope}. ${suggest(name, [...this.nodes.keys()])}`);
  }

  walk(name: string, step: Step): NodeView {
    const node = this.node(name);
    if (step.to === 'self') return node;
    const next = step.to === 'parent' ? node.parent_node_name : node.child_node_names[step.position];
    if (typeof next === 'string') return this.node(next);
    if (step.to === 'parent') throw notFound(`${quote(name)} is the root, which has no parent.`);
    const count = node.child_node_names.length;
    throw notFound(`${quote(name)} has ${count} children, counted from 0, and none at position ${step.position}.`);
  }

  list({ parent, after, limit }: Listing): NodeView[] {
    const all =
      parent === undefined
        ? postOrder([...this.nodes.values()])
        : this.node(parent).child_node_names.flatMap((name) => this.nodes.get(name) ?? []);
    const first = all.findIndex(({ node_name }) => node_name === after) + 1;
    if (after !== undefined && first === 0)
      throw new FactordError('invalid_request', 'page_token belongs to another list. Leave it out to start over.');
    return all.slice(first, first + limit);
  }

  async factor(nodeName: string, name: string): Promise<Value> {
    const { node_name, factors } = this.node(nodeName);
    const { blobs, source } = this;
    if ('batches' in source) {
      for await (const output of finishedNodes(blobs, source.batches)) {
        const part = output.node.node_name === node_name && output.factors.find((factor) => factor.name === name);
        if (part) return part.value;
      }
    } else if (factors.includes(name)) {
      return loadValue(blobs, { blob: source.blob, path: ['factors', `${node_name}/${name}`] });
    }
    const remedy = factors.length > 0 ? `It has ${listSome(factors, 20)}.` : 'It was not factorized.';
    throw notFound(`The node ${quote(node_name)} has no factor ${quote(name)}. ${remedy}`);
  }
}

function notFound(message: string): FactordError {
  return new FactordError('not_found', message);
}
