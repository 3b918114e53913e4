import type { Service } from '../operations/call.js';
import { getMethod, listMethods } from '../operations/methods.js';
import type { MethodView } from '../operations/resources.js';
import * as proto from './generated/factord/v1/methods.js';
import { handlersFor } from './handlers.js';
import { toMessage } from './messages.js';

/** Through JSON, since a Struct cannot hold the undefined fields of a schema. */
const methodMessage = (method: MethodView): object =>
  JSON.parse(JSON.stringify({ ...method, example: toMessage(method.example) }));

export function methodsServer(service: Service): proto.MethodsServer {
  const { unary } = handlersFor(service);
  return {
    list: unary(proto.MethodsListResponse, () => ({ items: listMethods().items.map(methodMessage) })),
    get: unary(proto.MethodsGetResponse, (_call, { name }) => ({ method: methodMessage(getMethod(name)) })),
  };
}
