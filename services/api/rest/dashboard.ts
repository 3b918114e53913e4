/** Serves the built dashboard. Its files hold no data, so they need no key. */
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { FastifyInstance } from 'fastify';
import { PACKAGE_ROOT } from '../../core/package.js';

const FILES = {
  '/': ['index.html', 'text/html; charset=utf-8'],
  '/dashboard/main.js': ['main.js', 'text/javascript; charset=utf-8'],
  '/dashboard/style.css': ['style.css', 'text/css; charset=utf-8'],
  '/dashboard/icon.svg': ['icon.svg', 'image/svg+xml'],
};

/** Nothing comes from another site, and no markup that slipped into a label could run. */
const POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; connect-src 'self'; " +
  "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

export function addDashboard(app: FastifyInstance): void {
  for (const [path, [file, mediaType]] of Object.entries(FILES)) {
    app.get(path, async (_request, reply) => {
      const bytes = await readFile(join(PACKAGE_ROOT, 'dist/dashboard', file));
      return reply
        .type(mediaType)
        .headers({ 'content-security-policy': POLICY, 'cache-control': 'no-cache' })
        .send(bytes);
    });
  }
}
