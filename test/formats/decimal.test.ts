import fc from 'fast-check';
import { expect, test } from 'vitest';
import { POINT, scanDecimal } from '../../services/core/formats/text/decimal.js';

function scan(text) {
  const target = new Float64Array(1);
  return scanDecimal(Buffer.from(`${text}\n`), 0, POINT, target, 0) === text.length ? target[0] : undefined;
}

const roundsCorrectly = (texts) =>
  fc.assert(
    fc.property(texts, (text) => Object.is(scan(text), Number(text))),
    { numRuns: 5000 },
  );

test('doubles, written short or with any number of digits', () => {
  const doubles = fc.double({ noNaN: true, noDefaultInfinity: true });
  roundsCorrectly(
    fc.tuple(doubles, fc.option(fc.nat(35), { nil: undefined })).map(([x, digits]) => x.toExponential(digits)),
  );
});

test('digits around a point anywhere', () => {
  const digits = fc.bigInt(0n, 10n ** 17n);
  roundsCorrectly(
    fc.tuple(digits, fc.nat(5), digits).map(([whole, zeros, part]) => `${whole % 1000n}.${'0'.repeat(zeros)}${part}`),
  );
});

test('ties between two doubles, and their neighbours', () => {
  const tie = fc.tuple(fc.bigInt(2n ** 52n, 2n ** 53n), fc.bigInt(0n, 18n), fc.bigInt(-1n, 1n));
  // (2 m + 1) / 2^k, exactly, is (2 m + 1) 5^k / 10^k.
  roundsCorrectly(tie.map(([m, k, nudge]) => `${(2n * m + 1n) * 5n ** k + nudge}e-${k}`));
});

test.each([
  '-0',
  '4.9e-324',
  '2.2250738585072011e-308',
  '1.7976931348623159e308',
  '1e23',
  '0e999',
  '1e-99999999999',
  '5.',
])('%s', (text) => expect(scan(text)).toBe(Number(text)));

test.each(['', '-', '.', 'e5', '1e', '1e+', '1.2.3', '0x10', '1_000', '--1'])('%j is no number', (text) => {
  expect(scan(text)).toBeUndefined();
});
