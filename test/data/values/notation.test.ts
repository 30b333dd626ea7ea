import fc from 'fast-check';
import { parseRowsJson } from '../../../src/common/json';
import { readSettings } from '../../../src/common/settings';
import { readDuration } from '../../../src/data/values/durations';
import { levelParser } from '../../../src/data/values/levels';
import { normalizerFor, valueInColumn } from '../../../src/data/values/normalize';
import { Amount, readAmount } from '../../../src/data/values/numbers';

describe('readAmount', () => {
  it.each([
    ['$ (1,234.50)', 'point', -1234.5, '$'],
    ['$ -', 'point', 0, '$'],
    ['Rs.1,200', 'point', 1200, 'Rs.'],
    ['Fr. 12.–', 'point', 12, 'Fr.'],
    ['1.200,- €', 'comma', 1200, '€'],
    ['-1 200,50 zł', 'comma', -1200.5, 'zł'],
    ['1200円', 'point', 1200, '円'],
  ] as const)('reads %s', (text, mark, value, currency) =>
    expect(readAmount(text, mark)).toMatchObject({ value, currency }),
  );

  it.each(['TOP10', 'R2', 'A 12', '12A', '5G', '--', '- 5', '12 kg'])(
    'takes %s for no plain amount',
    (text) => {
      expect(readAmount(text, 'point')).toBeUndefined();
    },
  );

  it("reads what Intl writes for every currency's code, as amounts and as an accountant's", () => {
    const locales = fc.constantFrom(
      ['en-US', 'point'],
      ['de-DE', 'comma'],
      ['fr-FR', 'comma'],
      ['nl-NL', 'comma'],
      ['de-CH', 'point'],
    );
    const currencies = fc.constantFrom(...Intl.supportedValuesOf('currency'));
    fc.assert(
      fc.property(
        locales,
        currencies,
        fc.constantFrom('standard', 'accounting'),
        fc.integer(),
        ([locale, mark], currency, currencySign, cents) => {
          const options = {
            style: 'currency',
            currency,
            currencySign,
            currencyDisplay: 'code',
            minimumFractionDigits: 2,
          } as const;
          const text = new Intl.NumberFormat(locale, options).format(cents / 100);
          expect([text, readAmount(text, mark)]).toMatchObject([text, { value: cents / 100, currency }]);
        },
      ),
      { numRuns: 500 },
    );
  });
});

it.each([
  ['1:30:00', 5400],
  ['-1 days +23:00:00', -3600],
  ['2 days, 0:00:01.5', 172_801.5],
  ['P1DT1H30M', 91_800],
  ['1h 30m', 5400],
  ['1:30', NaN],
  ['P2D', NaN],
])('reads the duration %s', (text, seconds) => expect(readDuration(text, false)).toBe(seconds));

it('converts an amount to the unit of its column, or says that it cannot', () => {
  expect(valueInColumn(readAmount('2 Miles', 'point', 'km')!, { unit: 'km' })).toBe(3.218688);
  expect(valueInColumn(new Amount(4.6, '%'), { percent: 'fraction' })).toBe(0.046);
  expect(() => valueInColumn(new Amount(2, 'kg'), { unit: 'km' })).toThrow('cannot be converted to km');
});

it("reads a time by its column's date order and epoch", () => {
  const normalize = normalizerFor('datetime', { dateOrder: 'dmy', epoch: 'utc' });
  expect(['01/02/2024', 1_705_325_400_000].map((cell) => normalize(cell))).toEqual([
    '2024-02-01 00:00:00',
    '2024-01-15 13:30:00Z',
  ]);
});

it('finds a literal level from a number only if no other level has that value', () => {
  const parse = levelParser(['007', '2', '3.10', '03.1', 'x'], { literal: true });
  expect([7, '7', '2.0', 3.1].map((cell) => parse(cell))).toEqual(['007', '7', '2', '3.1']);
});

it('parses a body of rows as JSON does, but for the integers that a double cannot hold', () => {
  const { limits } = readSettings({});
  const parse = (text: string) => parseRowsJson(Buffer.from(text), limits);
  fc.assert(
    fc.property(
      fc.string(),
      fc.double({ min: -1e15, max: 1e15, noNaN: true }),
      fc.bigInt({ min: 2n ** 53n, max: 2n ** 64n }),
      (text, number, long) => {
        const safe = JSON.stringify([`${text} NaN 12345678901234567890`, number]);
        expect(parse(`[${safe},${long},-${long},NaN]`)).toEqual([
          JSON.parse(safe),
          `${long}`,
          `-${long}`,
          null,
        ]);
      },
    ),
  );
});
