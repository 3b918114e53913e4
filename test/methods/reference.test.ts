import { readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { REFERENCE_FILE, renderReference } from '../../scripts/reference/render.js';

vi.mock('../../services/solver/native/addon.js', () => {
  throw new Error('The catalog must load no native code: a spec imports something that does.');
});

test('docs/reference.md is up to date', () => {
  const isCurrent = readFileSync(REFERENCE_FILE, 'utf8') === renderReference();
  expect(isCurrent, 'run "npm run reference"').toBe(true);
});
