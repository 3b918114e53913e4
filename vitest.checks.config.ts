import { defineConfig } from 'vitest/config';
import { common } from './vitest.config.js';

// Checks that take long, or need more than Node.js and a compiler: Python, R, a browser, Redis or ../shared/data.
export default defineConfig({
  test: { ...common, include: ['test/**/*.check.ts'], testTimeout: 900_000, maxWorkers: 2 },
});
