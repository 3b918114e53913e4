import { defineConfig } from 'vitest/config';

export const common = {
  setupFiles: ['test/support/seed.ts'],
  // The default leaves one core idle, which on two cores is half of them.
  maxWorkers: '100%',
  testTimeout: 120_000,
  hookTimeout: 120_000,
};

// Loading the solver anew for each file is slow. Only files that mock a module, or whose helpers hold state, need to.
const APART = ['test/methods/{reference,synthesize}.test.ts', 'test/{formats,service}/**/*.test.ts'];

export default defineConfig({
  test: {
    projects: [
      { test: { ...common, name: 'apart', include: APART } },
      { test: { ...common, name: 'together', include: ['test/**/*.test.ts'], exclude: APART, isolate: false } },
    ],
  },
});
