import { defineConfig } from 'vitest/config';
import base from './vitest.config.js';

// Checks that need more than Node.js and a compiler: Python, a browser, Redis or ../shared/data.
export default defineConfig({
  test: { ...base.test, include: ['test/**/*.check.ts'], testTimeout: 900_000, maxWorkers: 2 },
});
