import fc from 'fast-check';
import { BadExpression, parseExpression } from '../../src/ml/expressions/parse';
import { derivedEncoder } from '../../src/ml/features/derived';
import { category, number } from './trees/generated';

const inputs = [number('a'), number('b'), number('Größe (m²)'), category('paid', 2), number('android')];

function evaluate(expression: string, a = 6, b = 0, paid: string | null = 'CRD'): number {
  const values = Float64Array.of(a, b, 80, NaN, 3, 0);
  derivedEncoder.compile({ kind: 'derived', inputs: [0, 1, 2, 3, 4], name: 'd', expression }, inputs)(
    values,
    [a, b, 80, paid, 3],
    5,
  );
  return values[5];
}

it.each([
  ['1 + a * 2 - 4 / 8', 12.5],
  ['-a % 4', -2],
  ['`Größe (m²)` / 1e1', 8],
  ['a > 5 and b == 0 or a < 0', 1],
  ['a > 5 && !(b <= 0)', 0],
  ['android + 1', 4],
  ["paid == 'CRD' ? a : 0", 6],
  ['"CSH" != paid', 1],
  ['IF(b == 0, -1, a / b)', -1],
  ['coalesce(a / b, log(b), 7)', 7],
  ['max(1, min(a, 4, 5)) + abs(-2) + sqrt(9) + pow(2, 3) + round(2.5)', 20],
  ['a / b', NaN],
  ['1 / (a / b)', NaN],
  ['min(a / b, 5)', NaN],
  ['sqrt(-a) > 0 ? 1 : 2', NaN],
  ['pow(a / b, 0)', NaN],
  ['exp(a * 100)', NaN],
])('computes %s as %d', (expression, value) => expect(evaluate(expression)).toBe(value));

it('takes a comparison with a missing text as missing', () =>
  expect(evaluate("paid != 'CRD'", 1, 1, null)).toBeNaN());

it.each([
  ['a +', /cannot be read/],
  ['', /not one formula/],
  ['a; b', /not one formula/],
  ['a.constructor', /backticks/],
  ['constructor(a)', /calls "constructor"/],
  ['process.exit(1)', /calls ""/],
  ['a ^ 2', /pow\(x, y\)/],
  ['1 < a < 5', /chains comparisons/],
  ['"Fare Amount" / 2', /backticks/],
  ['log(a, b)', /2 values, and it takes 1/],
  [`${'-'.repeat(200)}a`, /nested/],
  ['a+'.repeat(600), /1000 characters/],
])('refuses %j', (expression, message) => expect(() => parseExpression(expression)).toThrow(message));

it('agrees with the arithmetic of a generated formula', () => {
  const leaf = fc.constantFrom<[string, number]>(['a', 6], ['b', 0.5], ['3', 3], ['0', 0]);
  const steps = {
    '+': (x, y) => x + y,
    '-': (x, y) => x - y,
    '*': (x, y) => x * y,
    '/': (x, y) => (y === 0 ? NaN : x / y),
  };
  const { formula } = fc.letrec<{ formula: [string, number] }>((tie) => ({
    formula: fc.oneof(
      { maxDepth: 5 },
      leaf,
      fc
        .tuple(tie('formula'), fc.constantFrom('+', '-', '*', '/'), tie('formula'))
        .map(([[left, x], sign, [right, y]]): [string, number] => [
          `(${left} ${sign} ${right})`,
          steps[sign](x, y),
        ]),
    ),
  }));
  fc.assert(fc.property(formula, ([text, value]) => void expect(evaluate(text, 6, 0.5)).toBe(value + 0)));
});

it('parses any text, or says why not', () => {
  const piece = fc.constantFrom(...'a1.()[]`\'",?:!<=+-* '.split(''), 'and', 'if', 'min', 'this', 'null');
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 12 }), (pieces) => {
      try {
        expect(parseExpression(pieces.join(''))).toHaveProperty('kind');
      } catch (error) {
        expect(error).toBeInstanceOf(BadExpression);
      }
    }),
    { numRuns: 3000 },
  );
});
