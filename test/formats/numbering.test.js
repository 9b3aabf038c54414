import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Numbering } from '../../src/formats/numbering.js';
import { Scanner } from '../../src/formats/scanner.js';

const fail = (cause) => {
  throw new Error(cause);
};

test.each([30, 2 ** 40])('numbers up to %i are found at their places, and no others', (max) => {
  const numbers = fc.integer({ min: 1, max });
  fc.assert(
    fc.property(fc.uniqueArray(numbers), numbers, (ids, other) => {
      const { indexOf } = new Numbering(Float64Array.from(ids), fail);
      for (const id of [...ids, other, 0, -1]) expect(indexOf(id)).toBe(ids.indexOf(id));
      if (ids.length > 0)
        expect(() => new Numbering(Float64Array.from([...ids, ids[0]]), fail)).toThrow(`${ids[0]} is defined twice`);
    }),
    { seed: 1 },
  );
});

test('whole numbers read in bulk are the same however they are spaced, also across the end of the window', () => {
  const item = fc.tuple(
    fc.constantFrom(' ', '\n', '\r\n', '\t ', '   '),
    fc.oneof(fc.nat(999), fc.integer(), fc.integer({ min: 0, max: 2 ** 48 })),
  );
  fc.assert(
    fc.property(fc.array(item, { minLength: 1 }), fc.nat(60), (items, before) => {
      // A scanner's window holds 2²⁰ bytes.
      const bytes = Buffer.from(' '.repeat(2 ** 20 - before) + items.flat().join(''));
      const scanner = new Scanner({
        name: 'text',
        size: bytes.length,
        read: (into, from) => bytes.copy(into, 0, from),
      });
      scanner.seek(2 ** 20 - before);
      const read = new Float64Array(items.length);
      scanner.integers(read, items.length);
      expect([...read]).toEqual(items.map(([, value]) => value));
    }),
    { seed: 2 },
  );
});
