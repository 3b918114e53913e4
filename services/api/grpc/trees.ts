import type { NodeView, Step } from '../files/trees.js';
import type { Call, Service } from '../operations/call.js';
import { DOWNLOAD_FACTOR, downloadFactor, getChild, getNode, LIST_NODES, listNodes } from '../operations/trees.js';
import * as proto from './generated/factord/v1/trees.js';
import { handlersFor } from './handlers.js';
import { readMessage } from './messages.js';

function nodeMessage(node: NodeView): object {
  const { node_name, parent_node_name, child_node_names, depth, leaf, num_samples, factors, ...details } = node;
  return { node_name, parent_node_name, child_node_names, depth, leaf, num_samples, factors, details };
}

async function walk(call: Call, { id, node }: proto.TreesGetNodeRequest, step: Step): Promise<object> {
  return { node: nodeMessage(await getNode(call, id, node, step)) };
}

async function list(call: Call, id: string, query: object, parent?: string): Promise<object> {
  const page = await listNodes(call, id, readMessage(LIST_NODES, query), parent);
  return { ...page, items: page.items.map(nodeMessage) };
}

export function treesServer(service: Service): proto.TreesServer {
  const { unary, download } = handlersFor(service);
  return {
    listNodes: unary(proto.TreesListNodesResponse, (call, { id, ...query }) => list(call, id, query)),
    getNode: unary(proto.TreesGetNodeResponse, (call, request) => walk(call, request, { to: 'self' })),
    getParent: unary(proto.TreesGetParentResponse, (call, request) => walk(call, request, { to: 'parent' })),
    listChildren: unary(proto.TreesListChildrenResponse, (call, { id, node, ...query }) => list(call, id, query, node)),
    getChild: unary(proto.TreesGetChildResponse, async (call, { id, node, position }) => ({
      node: nodeMessage(await getChild(call, id, node, position)),
    })),
    downloadFactor: download((call, { id, node, name, ...query }) =>
      downloadFactor(call, id, { node, name }, readMessage(DOWNLOAD_FACTOR, query)),
    ),
  };
}
