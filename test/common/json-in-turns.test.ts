import fc from 'fast-check';
import { parseInTurns } from '../../src/common/parse-in-turns';
import { isLarge, jsonChunks, stringifyInTurns } from '../../src/common/stringify-in-turns';

const texts = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 6 }),
  fc.constantFrom('__proto__', '\ufeff', '\ud800', '0', '7', '"', '\\', '],[', '}'),
);
const { value: values } = fc.letrec((tie) => ({
  value: fc.oneof(
    { depthSize: 'small' },
    fc.jsonValue({ maxDepth: 0 }),
    texts,
    fc.array(tie('value'), { maxLength: 5 }),
    fc.array(fc.tuple(texts, tie('value')), { maxLength: 5 }).map(Object.fromEntries),
  ),
}));
const padding = Array(30_000).fill(0);

const chunkSizes = fc.integer({ min: 1, max: 30 });

afterEach(() => jest.restoreAllMocks());

it('reads what JSON.stringify wrote, wherever the chunks end, and never parses it whole', async () => {
  const parse = jest.spyOn(JSON, 'parse');
  await fc.assert(
    fc.asyncProperty(values, chunkSizes, async (value, chunkBytes) => {
      const text = JSON.stringify([value, ...Array(30).fill(0)]);
      parse.mockClear();
      expect(JSON.stringify(await parseInTurns(Buffer.from(text), chunkBytes))).toBe(text);
      expect(parse).not.toHaveBeenCalledWith(text);
    }),
    { numRuns: 1000 },
  );
});

it('agrees with JSON.parse on a text that is spaced, damaged or cut short', async () => {
  const outcomeOf = (parse: () => unknown) =>
    Promise.resolve()
      .then(parse)
      .then((value) => JSON.stringify(value), String);
  const damage = fc.tuple(
    fc.nat(),
    fc.constantFrom(0, 1, 2, Infinity),
    fc.constantFrom('', ...',:[]{}"\\ 1-'),
  );
  await fc.assert(
    fc.asyncProperty(
      values,
      fc.nat(1),
      damage,
      chunkSizes,
      async (value, space, [place, removed, added], chunkBytes) => {
        const text = JSON.stringify({ a: [value, [], value], b: {} }, null, space);
        const at = place % (text.length + 1);
        const bytes = Buffer.from(text.slice(0, at) + added + text.slice(at + removed));
        expect(await outcomeOf(() => parseInTurns(bytes, chunkBytes))).toBe(
          await outcomeOf(() => JSON.parse(bytes.toString())),
        );
      },
    ),
    { numRuns: 5000 },
  );
});

it('writes a large value as JSON.stringify does', async () => {
  const odd = { absent: undefined, holes: [undefined, NaN, -0, Infinity], date: new Date(0) };
  await fc.assert(
    fc.asyncProperty(fc.array(values, { minLength: 20 }), async (many) => {
      const value = { many, padding, odd };
      expect((await stringifyInTurns(value)).toString()).toBe(JSON.stringify(value));
    }),
    { numRuns: 20 },
  );
});

it.each([
  ['one long array', { a: { b: [Array(1_000_000).fill(1)] } }],
  ['many short arrays', { a: Array(100_000).fill({ b: [1, 2, 3] }) }],
  ['long texts', { a: Array(2000).fill('x'.repeat(1000)) }],
])('keeps every chunk short for %s', (_, value) => {
  const lengths = Array.from(jsonChunks(value), ({ length }) => length);
  expect(isLarge(value)).toBe(true);
  expect(Math.max(...lengths)).toBeLessThan(JSON.stringify(value).length / 10);
});
