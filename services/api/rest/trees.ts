import {
  DOWNLOAD_FACTOR,
  downloadFactor,
  getChild,
  getNode,
  LIST_NODES,
  listNodes,
  TREE_NODE,
  TREE_NODE_PAGE,
} from '../operations/trees.js';
import { VALUE_RESPONSES } from './datasets.js';
import { sendFile } from './replies.js';
import { ok, type Route, route } from './route.js';

const NODES = '/v1/runs/{id}/tree/nodes';
const reading = { method: 'GET', tag: 'Runs' } as const;

const numberOrText = (text: string): number | string => (/^\d+$/.test(text) ? Number(text) : text);

export const TREE_ROUTES: Route[] = [
  route({
    ...reading,
    path: NODES,
    operationId: 'listTreeNodes',
    summary: "List the nodes of a run's tree",
    description: 'In post-order: each node after its children, the root last.',
    query: LIST_NODES,
    responses: ok('A page of them.', TREE_NODE_PAGE),
    handle: ({ call, path, query }) => listNodes(call, path.id, query),
  }),
  route({
    ...reading,
    path: `${NODES}/{node}`,
    operationId: 'getTreeNode',
    summary: 'Read a node',
    description: 'The name `root` finds the root of any tree.',
    responses: ok('The node.', TREE_NODE),
    handle: ({ call, path }) => getNode(call, path.id, path.node, { to: 'self' }),
  }),
  route({
    ...reading,
    path: `${NODES}/{node}/parent`,
    operationId: 'getTreeParent',
    summary: "Read a node's parent",
    responses: ok('The parent.', TREE_NODE),
    handle: ({ call, path }) => getNode(call, path.id, path.node, { to: 'parent' }),
  }),
  route({
    ...reading,
    path: `${NODES}/{node}/children`,
    operationId: 'listTreeChildren',
    summary: "List a node's children",
    query: LIST_NODES,
    responses: ok('A page of them.', TREE_NODE_PAGE),
    handle: ({ call, path, query }) => listNodes(call, path.id, query, path.node),
  }),
  route({
    ...reading,
    path: `${NODES}/{node}/children/{position}`,
    operationId: 'getTreeChild',
    summary: "Read a node's child by its position, from 0",
    responses: ok('The child.', TREE_NODE),
    handle: ({ call, path }) => getChild(call, path.id, path.node, numberOrText(path.position)),
  }),
  route({
    ...reading,
    path: `${NODES}/{node}/factors/{name}`,
    operationId: 'downloadTreeFactor',
    summary: "Download one of a node's matrices",
    query: DOWNLOAD_FACTOR,
    responses: VALUE_RESPONSES,
    handle: async ({ call, path: { id, node, name }, query, reply }) =>
      sendFile(reply, await downloadFactor(call, id, { node, name }, query)),
  }),
];
