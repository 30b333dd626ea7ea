import { readFile } from 'node:fs/promises';
import fc from 'fast-check';
import { readFileRows } from '../../src/api/predictions/file-rows';
import { readSettings } from '../../src/common/settings';
import { Tokenizer } from '../../src/data/formats/tokenizer';
import { scoreFile } from '../../src/jobs/scorings/score-file';
import { Model } from '../../src/model/model';
import type { ModelFile } from '../../src/model/model-file';
import { objectRows, type RowSource } from '../../src/model/row-source';
import { columnsWantedBy } from '../../src/model/wanted-columns';
import { csvOfRows } from '../support/every-route';
import { temporaryFolder } from '../support/service';
import { useTables } from '../support/tables';

const { file, newPath, scratch } = useTables();
const settings = { ...readSettings({}), threads: 2 };

/** Its answer shows how each of the three values was read. */
const modelWith = (notations: ModelFile['notations']) =>
  new Model({
    ...{
      format: 'tipjar-model',
      formatVersion: 3,
      recipe: 'table',
      algorithm: 'by-hand',
      task: 'regression',
      target: 'y',
    },
    features: [
      { name: 'amount', kind: 'number' },
      { name: 'day', kind: 'number', format: 'datetime' },
      { name: 'code', kind: 'category', levels: ['01', '1', '+'] },
    ],
    notations,
    predictor: {
      ...{ link: 'identity', intercept: 0, trees: [] },
      terms: [
        { kind: 'number', feature: 0, coefficient: 1, fill: 0.125, mean: 0 },
        { kind: 'number', feature: 1, coefficient: 1, fill: 7, mean: 0 },
        { kind: 'category', feature: 2, coefficients: [0.5, 0.25, 0.75], missing: 0.0625, mean: 0 },
      ],
    },
  });

const models = fc
  .tuple(
    fc.constantFrom(
      {},
      { decimal: 'point', thousands: ',' },
      { decimal: 'comma' },
      { missing: ['-999'] },
      { unit: 'kg' },
      { dashIsZero: true },
    ),
    fc.constantFrom({}, { dateOrder: 'mdy' }, { dateOrder: 'dmy' }, { offsets: true }, { epoch: 'utc' }),
  )
  .map(([amount, day]) =>
    modelWith([
      { column: 'amount', ...amount },
      { column: 'day', ...day },
      { column: 'code', literal: true },
    ] as ModelFile['notations']),
  );

const row = fc.record({
  id: fc.constant('a row of some length, so that a thousand make a long file'),
  amount: fc.constantFrom(
    ...'50,500|5,0500|25,00|1.250|1.5|12|$266,457|1.234,5|500 g|12%|-| -   |-999|tbd||inf|007'.split('|'),
  ),
  day: fc.constantFrom(
    ...'01/02/2024|13/02/2024|02/13/2024|01.02.2024|2024-02-01 10:00:00|2024-02-01T10:00+09:00|45306|20240106|soon|'.split(
      '|',
    ),
  ),
  code: fc.constantFrom(...`01|1|1.0|001|'+|NA|`.split('|')),
});
type Row = typeof row extends fc.Arbitrary<infer T> ? T : never;

/** For each row: its prediction, its warnings and its errors, as a scored file has them. */
function answersOf(model: Model, rows: RowSource): string[][] {
  const said = Array.from({ length: rows.length }, () => ({
    warnings: [] as string[],
    errors: [] as string[],
  }));
  const { scores } = model.score(rows.bind(model.decoder), 0, rows.length, {
    notes: {
      warn: (at, _, message) => void said[at].warnings.push(message),
      fail: (at, _, message) => void said[at].errors.push(message),
    },
  });
  return said.map(({ warnings, errors }, at) =>
    errors.length > 0 ? ['', '', errors.join(' ')] : [String(scores[at]), warnings.join(' '), ''],
  );
}

async function inBody(model: Model, text: string): Promise<string[][]> {
  const request = { contentType: 'text/plain', options: {} };
  const environment = { limits: settings.limits, newFolder: temporaryFolder };
  return answersOf(
    model,
    await readFileRows(Buffer.from(text), request, columnsWantedBy(model), environment),
  );
}

async function inScoring(model: Model, text: string): Promise<string[][]> {
  const path = newPath();
  await scoreFile(
    file(text),
    { path, format: 'csv' },
    { model, options: {}, context: { scratch, settings } },
  );
  const [, ...records] = new Tokenizer({ separator: ',', escape: '"' }).push(
    await readFile(path, 'utf8'),
    true,
  );
  return records.map(({ cells }) => (cells as string[]).slice(-3));
}

/** A few kinds of row, of which one may outnumber the others by far, in a short file or one that DuckDB reads. */
const tables = fc
  .tuple(fc.array(row, { minLength: 2, maxLength: 12 }), fc.constantFrom(0, 30, 1200))
  .map(([kinds, copies]) => [kinds[1], ...Array<Row>(copies).fill(kinds[0]), ...kinds, kinds[0]]);

it("gives a row the answer that it has alone, whatever its request's or its file's other rows hold", () => {
  const property = fc.asyncProperty(models, tables, async (model, rows) => {
    const alone = rows.map((each) => answersOf(model, objectRows([each]))[0]);
    const text = csvOfRows(rows);
    expect(answersOf(model, objectRows(rows))).toEqual(alone);
    expect(await inBody(model, text)).toEqual(alone);
    expect(await inBody(model, rows.map((each) => JSON.stringify(each)).join('\n'))).toEqual(alone);
    expect(await inScoring(model, text)).toEqual(alone);
  });
  return fc.assert(property, { numRuns: 40, endOnFailure: true });
});

it('does so between semicolons and tabs too', () => {
  const property = fc.asyncProperty(
    models,
    tables,
    fc.constantFrom(';', '\t'),
    async (model, rows, separator) => {
      const alone = new Map<Row, string[]>();
      for (const each of new Set(rows))
        alone.set(each, (await inBody(model, csvOfRows([each], separator)))[0]);
      const expected = rows.map((each) => alone.get(each));
      expect(await inBody(model, csvOfRows(rows, separator))).toEqual(expected);
      expect(await inScoring(model, csvOfRows(rows, separator))).toEqual(expected);
    },
  );
  return fc.assert(property, { numRuns: 20, endOnFailure: true });
});
