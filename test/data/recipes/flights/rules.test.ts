import fc from 'fast-check';
import { flightDerivations } from '../../../../src/data/recipes/flights/derived';
import { isClockTime, isClockTimeSql, noaaCodes } from '../../../../src/data/recipes/flights/number-codes';
import { literal } from '../../../../src/data/tables/sql';
import { useTables } from '../../../support/tables';

const { query } = useTables();

/** A SQL form's value for each list of inputs. */
async function evaluate(sql: (inputs: string[]) => string, cases: string[][]) {
  const names = cases[0].map((_, i) => `input${i}`);
  const values = cases.map((inputs, i) => `(${i}, ${inputs.join(', ')})`).join(', ');
  const rows = await query(
    `SELECT ${sql(names)} AS value FROM (VALUES ${values}) AS t(i, ${names.join(', ')}) ORDER BY i`,
  );
  return rows.map(({ value }) => value);
}

const near = (min: number, max: number) =>
  fc.oneof(
    { weight: 9, arbitrary: fc.integer({ min, max }) },
    fc.constantFrom(-1, 0, 1.5, 13, 99, 10_000, 1e12),
  );
const inputs: Record<string, fc.Arbitrary<number | string>> = {
  fl_date: fc.integer({ min: -2e9, max: 4e9 }),
  year: near(1900, 2100),
  month: near(1, 12),
  day_of_month: fc.oneof(near(1, 31), near(28, 31)),
};

function asSql(name: string, value: number | string): string {
  if (name === 'fl_date') return `make_timestamp(${value}::BIGINT * 1000000)`;
  return typeof value === 'number' ? `${value}::DOUBLE` : literal(value);
}

describe('the SQL and TypeScript forms', () => {
  it.each([...flightDerivations])('of %s agree', async (_, derivation) => {
    const cases = fc.sample(fc.tuple(...derivation.from.map((name) => inputs[name] ?? fc.string())), 500);
    const written = cases.map((values) => values.map((value, i) => asSql(derivation.from[i], value)));
    expect(await evaluate((names) => derivation.sql(names), written)).toEqual(
      cases.map((values) => derivation.compute(values)),
    );
  });

  it('of a time of day agree', async () => {
    const times = [...fc.sample(near(-100, 2500), 500), 2359, 2360, 2400, 2401];
    const written = times.map((time) => [`${time}::DOUBLE`]);
    expect(await evaluate(([time]) => isClockTimeSql(time), written)).toEqual(times.map(isClockTime));
  });

  it("of NOAA's marks agree", async () => {
    const texts = fc.sample(fc.string({ unit: fc.constantFrom(...'01.-sVRMT*'), maxLength: 4 }), 1000);
    const written = texts.map((text) => [literal(text)]);
    expect(await evaluate(([text]) => noaaCodes.sql(text), written)).toEqual(
      texts.map((text) => noaaCodes.plain(text)),
    );
  });
});
