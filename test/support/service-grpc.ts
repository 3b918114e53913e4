/** A gRPC client for tests: `await grpc.runs.get({ id })`, with absent fields filled in. */
import { Client, credentials, Metadata } from '@grpc/grpc-js';
import * as datasets from '../../services/api/grpc/generated/factord/v1/datasets.js';
import * as methods from '../../services/api/grpc/generated/factord/v1/methods.js';
import * as runs from '../../services/api/grpc/generated/factord/v1/runs.js';
import * as trees from '../../services/api/grpc/generated/factord/v1/trees.js';

const MESSAGES = { ...datasets, ...methods, ...runs, ...trees };

/** A streaming reply is an async iterable; a streaming request is a list of messages. */
export function grpcClient(address: string, headers = {}, channel = credentials.createInsecure()) {
  const client = new Client(address, channel, { 'grpc.enable_http_proxy': 0 });
  const metadata = Metadata.fromHttp2Headers(headers);

  function stub({ path, requestStream, responseStream, requestSerialize, responseDeserialize }) {
    const [, service, rpc] = /\.(\w+)\/(\w+)$/.exec(path);
    const serialize = (request) => requestSerialize(MESSAGES[`${service}${rpc}Request`].fromPartial(request));
    const how = [path, serialize, responseDeserialize];
    return (request = requestStream ? [] : {}) => {
      if (responseStream) return client.makeServerStreamRequest(...how, request, metadata);
      return new Promise((resolve, reject) => {
        const settle = (error, reply) => (error ? reject(error) : resolve(reply));
        if (!requestStream) return client.makeUnaryRequest(...how, request, metadata, settle);
        const stream = client.makeClientStreamRequest(...how, metadata, settle);
        for (const message of request) stream.write(message);
        stream.end();
      });
    };
  }
  const stubs = (service) => Object.fromEntries(Object.entries(service).map(([name, rpc]) => [name, stub(rpc)]));
  return {
    client,
    datasets: stubs(datasets.DatasetsService),
    methods: stubs(methods.MethodsService),
    runs: stubs(runs.RunsService),
    trees: stubs(trees.TreesService),
  };
}

/** The bytes of a download. */
export async function downloaded(stream): Promise<Buffer> {
  return Buffer.concat((await stream.toArray()).map(({ chunk }) => chunk));
}
