import fc from 'fast-check';
import { fromJsonPieces, toJsonPieces } from '../../src/common/json-pieces';
import { runInTurns } from '../../src/common/turns';

const join = (pieces: string[]) => runInTurns(fromJsonPieces(pieces.map((piece) => Buffer.from(piece))));

it('gives back any object, with its keys in order, however small the pieces', async () => {
  const objects = fc.dictionary(fc.stringMatching(/^[a-z]{1,3}$/), fc.jsonValue({ stringUnit: 'grapheme' }));
  await fc.assert(
    fc.asyncProperty(objects, fc.integer({ min: 1, max: 20 }), async (object, limit) => {
      fc.pre(!JSON.stringify(object).includes('__proto__'));
      expect(JSON.stringify(await join([...toJsonPieces(object, limit)]))).toBe(JSON.stringify(object));
    }),
    { numRuns: 500 },
  );
});

it.each([
  ['one long array', { a: { b: [Array(100_000).fill(1)] } }],
  ['many short arrays', { a: Array(20_000).fill({ b: [1, 2, 3] }) }],
  ['long texts', { a: Array(500).fill('x'.repeat(1000)) }],
])('keeps every piece short for %s', async (_, object) => {
  const pieces = [...toJsonPieces(object, 1000)];
  expect(Math.max(...pieces.map(({ length }) => length))).toBeLessThan(JSON.stringify(object).length / 10);
  expect(await join(pieces)).toEqual(object);
});
