import fc from 'fast-check';
import { literal } from '../../../src/data/tables/sql';
import { categorySql } from '../../../src/data/reading/value-sql';
import { parseCategory, parseSpelledCategory, spellingsOf } from '../../../src/data/values/categories';
import { useTables } from '../../support/tables';

const { query } = useTables();

describe('parseCategory', () => {
  it.each([
    [[2, '2', '2.0', ' 02 ', '+2.'], '2'],
    [[0, -0, '-0', '0.00'], '0'],
    [[1.5, '1.50'], '1.5'],
    [[true, 'TRUE', 'True'], 'true'],
    [['Café Noir', 'Cafe\u0301\u00a0Noir'], 'Café Noir'],
    [['', 'NA', 'null', 'NaN'], null],
  ])('gives %j one spelling', (cells, category) => {
    expect(cells.map((cell) => parseCategory(cell))).toEqual(cells.map(() => category));
  });

  it.each(['12345678901234567891', 'None', '-', '1E5', '__proto__'])('leaves %s as it is', (text) => {
    expect(parseCategory(text)).toBe(text);
  });

  it('agrees with its SQL form', async () => {
    const piece = fc.constantFrom(
      ...'0 0 1 2 95 . . - + e NA null TRUE Cash x1 longer é e\u0301'.split(' '),
      ' ',
      '\t',
      '\u00a0',
      '\n',
    );
    const text = fc.oneof(fc.string({ unit: piece, maxLength: 5 }), fc.string(), fc.double().map(String));
    const texts = fc.sample(text, 4000);
    const spellings = spellingsOf({ CSH: ['2', 'cash'] });
    const rows =
      await query(`SELECT ${categorySql('x', undefined)} AS plain, ${categorySql('x', undefined, { spellings })} AS spelled
      FROM unnest([${texts.map(literal).join(', ')}]) AS texts(x)`);
    expect(rows).toEqual(
      texts.map((each) => ({ plain: parseCategory(each), spelled: parseSpelledCategory(each, spellings) })),
    );
  });
});
