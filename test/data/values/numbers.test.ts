import fc from 'fast-check';
import { BadValue } from '../../../src/data/values/cell';
import { parseNumber } from '../../../src/data/values/numbers';

describe('parseNumber', () => {
  it.each([
    [' 1.0 ', 1],
    ['+.5', 0.5],
    ['1.5E+03', 1500],
    ['$1,234.50', 1234.5],
    ['-$3', -3],
    ['$-3', -3],
    ['US$ 4', 4],
    ['(2.50)', -2.5],
    ['2.5-', -2.5],
    ['−7', -7],
    ['12%', 12],
    ["1'234.5", 1234.5],
    ['12,34,567', 1234567],
    ['１２', 12],
  ])('reads %s as %d', (text, value) => expect(parseNumber(text)).toBe(value));

  it.each([
    ['12,5', 12.5],
    ['1.234,5 €', 1234.5],
    ['1\u00a0234,5', 1234.5],
    ['1.234', 1234],
    ['1,5E-01', 0.15],
  ])('reads %s as %d with a decimal comma', (text, value) => expect(parseNumber(text, 'comma')).toBe(value));

  it.each(['', ' ', 'NA', 'n/a', 'NaN', 'NULL', 'None', '-', '?', '\\N', '#N/A'])(
    'takes "%s" for missing',
    (text) => {
      expect(parseNumber(text)).toBeNull();
    },
  );

  it.each(['abc', '12,5', '0,123', '1.2.3', '0x10', '--1', '(-1)', '1 2', '2 miles', '$', true])(
    'refuses %s',
    (cell) => {
      expect(() => parseNumber(cell)).toThrow(new BadValue('is not a number'));
    },
  );

  it.each(['1e999', '-Infinity', 'inf', Infinity, NaN])('refuses %s as not finite', (cell) => {
    expect(() => parseNumber(cell)).toThrow('is not a finite number');
  });

  it('reads what Intl writes in six locales', () => {
    const locales = {
      'en-US': 'point',
      'en-IN': 'point',
      'de-CH': 'point',
      'de-DE': 'comma',
      'fr-FR': 'comma',
      'sv-SE': 'comma',
    } as const;
    for (const [locale, mark] of Object.entries(locales)) {
      const format = new Intl.NumberFormat(locale, { style: 'currency', currency: 'EUR' });
      fc.assert(
        fc.property(fc.integer(), (cents) => parseNumber(format.format(cents / 100), mark) === cents / 100),
      );
    }
  });
});
