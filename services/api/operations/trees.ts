/** Walking the tree of a run node by node. While the run goes on, the nodes that it has finished are the tree. */
import Type, { type Static } from 'typebox';
import { NODE_TASK } from '../../core/data/tree.js';
import { FactordError } from '../../core/errors.js';
import { conform } from '../../core/schema.js';
import { hasEnded, type RunRecord } from '../../core/store/records.js';
import type { NodeView, Step, TreeSource } from '../files/trees.js';
import type { Call } from './call.js';
import { DOWNLOAD_VALUE, type Download, download, resultOf } from './downloads.js';
import { fields, nullable } from './fields.js';
import { type Page, paging, readToken, toPage } from './paging.js';
import { named } from './resources.js';
import { findRun } from './runs.js';

export const TREE_NODE = named(
  'TreeNode',
  Type.Object(
    {
      node_name: Type.String(),
      parent_node_name: nullable(Type.String(), 'Null at the root.'),
      child_node_names: Type.Array(Type.String()),
      depth: Type.Integer(),
      leaf: Type.Boolean(),
      num_samples: Type.Integer(),
      factors: Type.Array(Type.String(), { description: 'The names of its matrices, such as W and H.' }),
    },
    { additionalProperties: true, description: "Further fields are the method's own." },
  ),
);

export const TREE_NODE_PAGE = named(
  'TreeNodePage',
  Type.Object({
    items: Type.Array(TREE_NODE),
    next_page_token: nullable(Type.String(), 'Null on the last page.'),
    complete: Type.Boolean({ description: 'False while the run goes on: only finished nodes are listed.' }),
  }),
);

export const LIST_NODES = fields(paging(100, 1000));
const POSITION = Type.Integer({ minimum: 0 });
export const DOWNLOAD_FACTOR = fields({ format: DOWNLOAD_VALUE.properties.format });

async function sourceOf({ store }: Call, run: RunRecord): Promise<TreeSource> {
  if (!hasEnded(run)) {
    const where = { runId: run.id, call: { endsWith: `"${NODE_TASK}"]` }, blob: { not: null } };
    const batches = await store.db.batch.findMany({ where, select: { id: true, blob: true } });
    if (batches.length > 0) return { batches: batches as { id: string; blob: string }[] };
    throw new FactordError('conflict', `${run.id} has not finished any node of a tree yet. Ask again later.`);
  }
  const { blob, artifacts } = resultOf(run);
  const [tree, factors] = ['tree', 'factors'].map((name) => artifacts.find((each) => each.name === name)?.summary);
  if (!tree) throw new FactordError('not_found', `${run.id} has no tree: it is a run of ${run.method}.`);
  return { blob, parts: factors?.kind === 'collection' ? factors.parts.map(({ name }) => name) : [] };
}

/** A run that ends takes its tasks along, so a read that this interrupts is repeated on the result. */
async function readTree<T>(call: Call, id: string, read: (source: TreeSource) => Promise<T>): Promise<T> {
  const run = await findRun(call, id);
  try {
    return await read(await sourceOf(call, run));
  } catch (error) {
    if (hasEnded(run) || !hasEnded(await findRun(call, id))) throw error;
    return readTree(call, id, read);
  }
}

async function firstOf<T>(items: AsyncGenerator<unknown, void>): Promise<T> {
  const { value } = await items.next();
  await items.return();
  return value as T;
}

export function getNode(call: Call, id: string, node: string, step: Step): Promise<NodeView> {
  return readTree(call, id, (source) => firstOf(call.files.run('treeNode', { source, node, step })));
}

export async function getChild(call: Call, id: string, node: string, position: number | string): Promise<NodeView> {
  await findRun(call, id);
  return getNode(call, id, node, { to: 'child', position: conform(POSITION, position, 'position') as number });
}

/** The children of `parent` in order, or without one all nodes in post-order. */
export function listNodes(
  call: Call,
  id: string,
  { page_size, page_token }: Static<typeof LIST_NODES>,
  parent?: string,
): Promise<Page<NodeView> & { complete: boolean }> {
  const listing = { parent, after: readToken(Type.String(), page_token), limit: page_size + 1 };
  return readTree(call, id, async (source) => {
    const nodes = await firstOf<NodeView[]>(call.files.run('treeNodes', { source, listing }));
    return { ...toPage(nodes, page_size, ({ node_name }) => node_name), complete: 'blob' in source };
  });
}

export function downloadFactor(
  call: Call,
  id: string,
  { node, name }: { node: string; name: string },
  { format }: Static<typeof DOWNLOAD_FACTOR>,
): Promise<Download> {
  return readTree(call, id, (source) =>
    download(call, `${node}_${name}`, 'treeFactor', { source, node, name, format }),
  );
}
