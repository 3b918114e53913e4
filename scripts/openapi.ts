// npm run openapi: rewrites openapi/openapi.json from the routes and the catalog.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openApiDocument } from '../services/api/rest/openapi.js';
import { PACKAGE_ROOT } from '../services/core/package.js';

writeFileSync(join(PACKAGE_ROOT, 'openapi/openapi.json'), `${JSON.stringify(openApiDocument(), null, 2)}\n`);
