import fc from 'fast-check';
import { adviceIn } from '../../src/common/advice';
import { quote } from '../../src/common/errors';
import { warnOfNewInputs } from '../../src/registry/models/new-inputs';

const optionsIn = (message: string, errors = []) =>
  adviceIn([message], errors)?.[0].parts.flatMap(({ option, values = [] }) =>
    option ? [[option, ...values]] : [],
  );

it.each([
  [
    'Say which with ?decimal=comma or ?decimal=point.',
    [
      ['decimal', 'comma'],
      ['decimal', 'point'],
    ],
  ],
  ['If so, add ?types=Due on: day.1:datetime.', [['types', 'Due on: day.1:datetime']]],
  ['Map it with ?columns=fare_amount:NAME or use ?recipe=table.', [['columns'], ['recipe', 'table']]],
  [
    '"a.xlsx" has the sheets "A", "B, C", and "A" was read. Choose another with ?sheet=.',
    [['sheet', 'A', 'B, C']],
  ],
  [
    '"n" looks like a count, and was fitted by squared error. "loss": "poisson" may suit it better.',
    [['loss', 'poisson']],
  ],
  [
    '"series" alone gives "time" away almost exactly. If not, leave it out of "features".',
    [['exclude', 'series']],
  ],
])('finds the options in: %s', (message, options) => expect(optionsIn(message)).toEqual(options));

it.each(['time', 'series', 'horizon', 'features'])('takes no column named %s for an option', (name) => {
  const [warning] = warnOfNewInputs({ inputs: [{ name, type: 'number' }] }, { inputs: [], version: '1' });
  expect(warning).toContain(`"${name}"`);
  expect(optionsIn(warning)).toBeUndefined();
});

it('takes the field of an error as an option, unless it is a column of a row', () => {
  const message = '"weight" must be a number.';
  expect(optionsIn(message, [{ field: 'weight', message }])).toEqual([['weight']]);
  expect(optionsIn(message, [{ row: 0, field: 'weight', message }])).toBeUndefined();
});

it("keeps every word, and finds no option in a user's text", () => {
  const cell = fc
    .array(fc.oneof(fc.constantFrom('?sheet=', '"', '\\', ' ?decimal=point'), fc.string()))
    .map((parts) => parts.join(''));
  fc.assert(
    fc.property(cell, (text) => {
      const message = `${quote(text)} was read with the month first. If the day is first, add ?dateOrder=dmy.`;
      expect(
        adviceIn([message])[0]
          .parts.map((part) => part.text)
          .join(''),
      ).toBe(message);
      expect(optionsIn(message)).toEqual([['dateOrder', 'dmy']]);
    }),
  );
});
