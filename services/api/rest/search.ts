import { SEARCH_PAGE, searchDataset } from '../operations/search.js';
import { readJson } from './bodies.js';
import { jsonOf, ok, type Route, route } from './route.js';

export const SEARCH_ROUTE: Route = route({
  method: 'POST',
  path: '/v1/datasets/{id}/search',
  operationId: 'searchDataset',
  tag: 'Datasets',
  summary: 'Search a table of documents by keyword and phrase',
  description:
    'The first search builds and stores an index. To pass the matches to another run, use the method `cheetah`.',
  body: jsonOf({ $ref: '#/components/schemas/SearchRequest' }),
  responses: ok('The matching rows, in the order of the table.', SEARCH_PAGE),
  handle: async ({ call, path, request }) => searchDataset(call, path.id, await readJson(request.raw)),
});
