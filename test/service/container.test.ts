import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readContainer, writeContainer } from '../../services/core/store/container.js';
import { pack, snapshot, unpack } from '../../services/core/store/packed.js';

const bytesOf = (entries) => Buffer.concat([...writeContainer(new Map(Object.entries(entries)))]);

/** Hands out the bytes in pieces of `size`, and notes the ranges asked for. */
function sourceOf(bytes, size = 100_000, ranges = []) {
  return function* (start, end) {
    ranges.push([start, end]);
    for (let at = start; at < Math.min(end, bytes.length); at += size)
      yield bytes.subarray(at, Math.min(at + size, end));
  };
}

const ramp = (length) => Float64Array.from({ length }, (_, i) => i / 7);
const large = fc.integer({ min: 500, max: 600 }).map(ramp);
const plainData = fc.tuple(
  fc.anything({ withTypedArray: true, withMap: true, withSet: true, withBigInt: true }),
  fc.array(large, { maxLength: 2 }),
);

test('plain data comes back as it was, however the bytes are cut', async () => {
  await fc.assert(
    fc.asyncProperty(plainData, fc.integer({ min: 50, max: 9000 }), fc.boolean(), async (data, size, shared) => {
      const entries = await readContainer(sourceOf(bytesOf({ data: pack(data) }), size), { shared });
      expect(unpack(entries.get('data'))).toEqual(data);
    }),
    { numRuns: 40 },
  );
});

test('an array that is named twice stays one array, and a snapshot does not follow later changes', () => {
  const [small, big] = [ramp(3), ramp(10_000).subarray(8)];
  const saved = snapshot({ small, big, again: [small, big] });
  big.fill(0);
  const restored = unpack(saved);
  expect(restored.again[0]).toBe(restored.small);
  expect(restored.again[1]).toBe(restored.big);
  expect(restored.big[0]).toBe(8 / 7);
});

test('any changed byte, and any cut, is noticed', async () => {
  const bytes = bytesOf({ a: pack({ name: 'x', values: ramp(600) }), b: pack([ramp(5)]) });
  await fc.assert(
    fc.asyncProperty(fc.nat(bytes.length - 1), fc.integer({ min: 1, max: 255 }), async (at, flip) => {
      const changed = Buffer.from(bytes);
      changed[at] ^= flip;
      await expect(readContainer(sourceOf(changed))).rejects.toThrow(/damaged|format version/);
      await expect(readContainer(sourceOf(bytes.subarray(0, at)))).rejects.toThrow(/damaged/);
    }),
  );
});

test('one entry is read without the others, across checksum blocks', async () => {
  const wanted = ramp(600_000);
  const bytes = bytesOf({ before: pack(ramp(1_000_000)), wanted: pack(wanted), after: pack(ramp(100_000)) });
  const ranges = [];
  const entries = await readContainer(sourceOf(bytes, 100_000, ranges), { wanted: (name) => name === 'wanted' });
  expect([...entries.keys()]).toEqual(['wanted']);
  expect(Buffer.from(unpack(entries.get('wanted')).buffer).equals(Buffer.from(wanted.buffer))).toBe(true);
  expect(ranges.reduce((sum, [start, end]) => sum + end - start, 0)).toBeLessThan(1.1 * wanted.byteLength);
});

test('a newer format version is refused by name', async () => {
  const bytes = bytesOf({ a: pack(1) });
  bytes.writeUInt32LE(2, 8);
  await expect(readContainer(sourceOf(bytes))).rejects.toThrow(/format version 2.*Upgrade/);
});
