import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { type Cell, loadModel } from '../../src';
import { literal } from '../../src/data/tables/sql';
import { askEveryRoute, askWithFile, csvOfRows, expectEverywhere, type Rows } from '../support/every-route';
import { startService, type Service } from '../support/service';
import { useTables } from '../support/tables';
import { workbookOf } from '../support/workbook';

const { parquet } = useTables();
let service: Service;
let made = 0;
beforeAll(async () => void (service = await startService()));
afterAll(() => service.stop());

const lines = (text: string) => `${text.replaceAll(' / ', '\n')}\n`;
const parquetOf = async (select: string) => readFileSync((await parquet(select)).path);
const predict = (model: string) => service.http.post(`/v1/models/${model}/predict`).type('json');

/** Least squares on all rows, as a model that is named like its dataset. */
async function fit(file: string | Buffer, query = {}, training = {}): Promise<string> {
  const name = `m${made++}`;
  await service.upload(name, typeof file === 'string' ? lines(file) : file, { recipe: 'table', ...query });
  const exact = {
    task: 'regression',
    algorithm: 'linear-regression',
    params: { regParam: 0 },
    split: { testFraction: 0 },
  };
  await service.train({ model: name, dataset: name, target: 'y', ...exact, ...training });
  return name;
}

describe('a value means at prediction what it meant in training', () => {
  it.each<[string, string, object, Cell[], number[]]>([
    [
      'a missing code',
      'x,y / 1,10 / 2,20 / 3,30 / -999,20',
      { missing: '-999' },
      [-999, '-999.0', 3],
      [20, 20, 30],
    ],
    ['a missing code in letters', 'x,y / 1,10 / 2,20 / 3,30 / M,20', { missing: 'M' }, ['M', 1], [20, 10]],
    ['a decimal comma by option', 'x;y / 1,000;10 / 2,000;20', { decimal: 'comma' }, ['1,250'], [12.5]],
    ['a decimal comma that the column showed', 'x;y / 1,5;15 / 2,25;22,5', {}, ['1,250'], [12.5]],
    ['a point between thousands', 'x;y / 1.000,5;1000,5 / 20;20', {}, ['1.250'], [1250]],
    [
      'true and false',
      'x,y / True,100 / False,0 / True,101 / False,1',
      {},
      [1, 0, true, '1.0', 'no'],
      [100.5, 0.5, 100.5, 100.5, 0.5],
    ],
    ['yes and no', 'x,y / Ja,100 / Nein,0 / Ja,101 / Nein,1', {}, [true, 0, 'Ja'], [100.5, 0.5, 100.5]],
    ['one and zero', 'x,y / 1,100 / 0,0 / 1,101 / 0,1', {}, [true, 'False'], [100.5, 0.5]],
    [
      'codes that look like numbers',
      'x,y / 3.1,10 / 3.10,90 / 0420,20 / 420,80 / beta,50',
      {},
      ['3.1', '3.10', '0420', '420'],
      [10, 90, 20, 80],
    ],
    ['a unit', 'x,y / 1 kg,10 / 2 kg,20 / 3 kg,30', {}, ['4 kg', '500 g', 2], [40, 5, 20]],
    [
      'a duration',
      'x,y / 00:01:00,10 / 00:02:00,20 / 1:00:00,600',
      {},
      ['0 days 00:04:00', 'PT5M', '2 min', 30],
      [40, 50, 20, 5],
    ],
    ['an infinity', 'x,y / 1,10 / 2,20 / 3,30 / inf,20', {}, ['inf', '-Infinity'], [20, 20]],
    [
      "an accountant's zero",
      'x,y / " 1.00 ",11 / " (2.00)",8 / " -   ",10',
      {},
      [' -   ', '(1.00)'],
      [10, 9],
    ],
    ['an empty row', 'x,y / 1,10 / 2,20 / 3,30', {}, [1, null, 3, null], [10, 20, 30, 20]],
  ])('with %s', async (_, file, query, cells, expected) => {
    const model = await fit(file, query);
    expectEverywhere(
      await askEveryRoute(
        service,
        model,
        cells.map((x) => ({ x })),
      ),
      expected,
    );
  });

  it('shows the notation in the profile and in the exports', async () => {
    const model = await fit("x;y / CHF 1'000.50;1 / CHF 20.00;2 / -1;3", { missing: '-1' });
    const notation = { missing: ['-1'], decimal: 'point', thousands: "'", currency: 'CHF' };
    const exported = (format: string) =>
      service.http.get(`/v1/models/${model}/versions/latest/export?format=${format}`);
    expect((await service.http.get(`/v1/datasets/${model}`)).body.columns[0].notation).toEqual(notation);
    expect((await exported('json')).body.notations).toEqual([
      { column: 'x', ...notation },
      { column: 'y', missing: ['-1'] },
    ]);
    expect((await exported('text')).text).toContain('"currency":"CHF"');
    const { body } = await predict(model).send([{ x: '€5' }, { x: -1 }, { x: 'Fr. 5.–' }]);
    expect(body.warningGroups).toMatchObject([
      { cause: 'other-currency', rows: [0] },
      { cause: 'missing', rows: [1] },
    ]);
  });

  it("puts a request's options and a file's types first, and gives other rows no say", async () => {
    const model = await fit('x;y / 1,5;15 / 2,25;22,5');
    const json = await predict(model)
      .query({ decimal: 'point', missing: '7' })
      .send([{ x: '1.250' }, { x: 7 }]);
    expect(json.body.predictions).toEqual([
      { value: expect.closeTo(12.5) },
      { value: expect.closeTo(18.75) },
    ]);
    expectEverywhere(await askWithFile(service, model, 'x\n1.250\n', { decimal: 'point' }), [12.5]);
    expectEverywhere(await askWithFile(service, model, 'x\n1.250\n0.5\n'), [12_500, 5]);
    expectEverywhere(
      await askWithFile(service, model, await parquetOf('SELECT 1.250::DECIMAL(5, 3) AS x')),
      [12.5],
    );
  });

  it('with percent signs and percent cells, whichever it was trained on', async () => {
    const signs = 'x,y / 4.6%,46 / 7.3%,73 / 1%,10';
    const cells = workbookOf({
      rates: [
        ['x', 'y'],
        [{ percent: 0.046 }, 46],
        [{ percent: 0.073 }, 73],
        [{ percent: 0.01 }, 10],
      ],
    });
    const [bySigns, byCells] = [await fit(signs), await fit(cells)];
    for (const [model, other] of [
      [bySigns, byCells],
      [byCells, bySigns],
    ]) {
      for (const file of [lines(signs), cells])
        expectEverywhere(await askWithFile(service, model, file), [46, 73, 10]);
      const evaluation = await service.result(
        service.http.post(`/v1/models/${model}/evaluations`).send({ dataset: other }),
      );
      expect(evaluation.metrics.test.rmse).toBeCloseTo(0);
      const scoring = await service.result(
        service.http.post(`/v1/models/${model}/scorings`).send({ dataset: other }),
      );
      expect(
        Number((await service.http.get(scoring.download)).text.split('\n')[1].split(',')[2]),
      ).toBeCloseTo(46);
    }
  });

  it("with Arrow's durations in another unit", async () => {
    const [nanoseconds, seconds] = ['ns', 's'].map((unit) =>
      readFileSync(join(__dirname, `../fixtures/tables/durations-${unit}.parquet`)),
    );
    const model = await fit(nanoseconds, {}, { features: ['wait'] });
    expectEverywhere(await askWithFile(service, model, seconds), [10, 20, 30]);
    expectEverywhere(await askEveryRoute(service, model, [{ wait: '00:04:00' }]), [40]);
  });

  it('with "NA" in a file that has nulls of its own', async () => {
    const rows = [
      ['NA', 100],
      ['NA', 101],
      [null, 0],
      [null, 1],
      ['EU', 50],
      ['EU', 51],
    ] as const;
    const typed = await parquetOf(
      `FROM (VALUES ${rows.map(([r, y]) => `(${r ? literal(r) : 'NULL'}, ${y})`).join()}) AS t(r, y)`,
    );
    for (const file of [typed, JSON.stringify(rows.map(([r, y]) => ({ r, y })))]) {
      const model = await fit(file);
      expectEverywhere(await askEveryRoute(service, model, [{ r: 'NA' }, { r: null }]), [100.5, 0.5]);
      expectEverywhere(await askWithFile(service, model, typed), [100.5, 100.5, 0.5, 0.5, 50.5, 50.5]);
    }
  });

  it('with an identifier that a double cannot hold', async () => {
    const model = await fit('shop,y / 9007199254740993,10 / 9007199254740992,40 / 9007199254740994,70');
    const tensor = '{"inputs":[{"name":"shop","shape":[1],"datatype":"INT64","data":[9007199254740993]}]}';
    const loaded = loadModel(
      (await service.http.get(`/v1/models/${model}/versions/latest/export?format=json`)).body,
    );
    expectEverywhere(
      {
        json: [(await predict(model).send('{"rows":[{"shop":9007199254740993}]}')).body.predictions[0].value],
        tensors: (await service.http.post(`/v2/models/${model}/infer`).type('json').send(tensor)).body
          .outputs[0].data,
        inProcess: [loaded.predict([{ shop: 9007199254740993n }]).predictions[0].value],
        ...(await askWithFile(service, model, await parquetOf('SELECT 9007199254740993 AS shop'))),
      },
      [10],
    );
    expect(() => loaded.predict([{ shop: 2 ** 53 }])).toThrow('too many digits');
  });

  it('with a missing code in a float32 tensor', async () => {
    const model = await fit('x,y / 1,10 / 2,20 / 3,30 / -99.9,20', { missing: '-99.9' });
    const json = JSON.stringify({
      inputs: [{ name: 'x', shape: [1], datatype: 'FP32', parameters: { binary_data_size: 4 } }],
    });
    const { body } = await service.http
      .post(`/v2/models/${model}/infer`)
      .set('inference-header-content-length', String(json.length))
      .type('application/octet-stream')
      .send(Buffer.concat([Buffer.from(json), Buffer.from(Float32Array.of(-99.9).buffer)]));
    expect(body.outputs[0].data).toEqual([expect.closeTo(20)]);
  });

  it.each([
    [' a ', 'b'],
    ['A', 'a'],
    [' a', 'a'],
  ])('under the names %j and %j', async (first, second) => {
    const model = await fit(`${first},${second},y / 1,0,10 / 0,1,1 / 2,3,23 / 5,5,55`);
    expectEverywhere(await askEveryRoute(service, model, [{ [second]: 2, [first]: 7 }]), [72]);
  });

  it("with Python's NaN", async () => {
    const { body } = await predict(await fit('a,y / 1,10 / 2,20 / 3,30')).send(
      '{"rows":[{"a":NaN,"b":"NaN","c":-Infinity}]}',
    );
    expect(body).toMatchObject({
      predictions: [{ value: expect.closeTo(20) }],
      warnings: [{ row: 0, field: 'a' }],
    });
  });

  it('with nested objects', async () => {
    const rows = [1, 2, 3].map((n) => ({ size: { area: n, tags: ['a'] }, y: 10 * n }));
    const { body } = await predict(await fit(JSON.stringify(rows))).send([rows[2], { size: null }]);
    expect(body.predictions).toEqual([{ value: expect.closeTo(30) }, { value: expect.closeTo(20) }]);
  });

  it.each([
    ['1.0', '0.0', '1', undefined],
    ['1', '0', '0.0', ['1', '0']],
    ['True', 'False', 'True', ['false', 'true']],
    ['1.0', '0.0', 0, ['1', '0']],
    ['True', 'False', true, ['false', 'true']],
    ['True', 'False', '0', ['true', 'false']],
  ])('for a target of %s and %s, with the positive class %s', async (yes, no, positiveClass, classes) => {
    const file = `x,y / 1,${no} / 2,${yes} / 3,${no} / 4,${yes}`;
    const model = await fit(
      file,
      {},
      { algorithm: 'logistic-regression', task: 'binary', params: {}, positiveClass },
    );
    expect((await service.http.get(`/v1/models/${model}/versions/latest`)).body.classes).toEqual(classes);
  });
});

describe('one generated table in many notations', () => {
  const money = (locale: string, currency: string) =>
    new Intl.NumberFormat(locale, { style: 'currency', currency }).format;
  const styles = fc.record({
    price: fc.constantFrom(
      money('en-US', 'USD'),
      money('de-DE', 'EUR'),
      money('de-CH', 'CHF'),
      money('sv-SE', 'SEK'),
      money('pl-PL', 'PLN'),
      money('pt-BR', 'BRL'),
    ),
    rate: fc.constantFrom(
      (n: number) => `${n}%`,
      (n: number) => `${n} %`,
      String,
    ),
    wait: fc.constantFrom(
      (s: number) => new Date(1000 * s).toISOString().slice(11, 19),
      (s: number) => `PT${s}S`,
      (s: number) => `${s} sec`,
    ),
    flag: fc.constantFrom(['False', 'True'], ['no', 'yes'], ['0', '1'], ['FALSCH', 'WAHR']),
    missing: fc.constantFrom('-999', 'M', '9999.9'),
    format: fc.constantFrom(',', ';', '\t', 'json', 'xlsx'),
  });
  const effects = { '007': 0, '7': 10, '7.0': 25, x: 45 };
  const sizes = Array.from({ length: 24 }, (_, i) => (i % 5 === 0 ? null : (i * i) % 11));
  const known = sizes.filter((size) => size !== null);
  /** A linear model takes the mean for a missing number. */
  const meanSize = known.reduce((sum, size) => sum + size) / known.length;
  const table = sizes.map((size, i) => {
    const [price, rate, wait] = [
      (((i * 7919) % 101) * 4321 - 90_050) / 100,
      (i * 5) % 17,
      30 + ((i * i * 37) % 5000),
    ];
    const [flag, code] = [i % 3 === 0, Object.keys(effects)[i % 4]];
    return {
      price,
      rate,
      wait,
      flag,
      code,
      size,
      y: price / 100 + 2 * rate + wait / 50 + 7 * Number(flag) + effects[code] + 3 * (size ?? meanSize),
    };
  });

  function render(rows: Rows, format: string): string | Buffer {
    if (format === 'json') return JSON.stringify(rows);
    if (format !== 'xlsx') return csvOfRows(rows, format);
    return workbookOf({
      table: [Object.keys(rows[0]), ...rows.map((row) => Object.values(row) as string[])],
    });
  }

  it('gives the same predictions on every route, and from typed Parquet', async () => {
    const values = table.map(
      ({ price, rate, wait, flag, code, size }) =>
        `(${price}::DOUBLE, ${rate}, to_seconds(${wait}), ${flag}, '${code}', ${size})`,
    );
    const typed = await parquetOf(`FROM (VALUES ${values.join()}) AS t(price, rate, wait, flag, code, size)`);
    const expected = table.map(({ y }) => y);
    await fc.assert(
      fc.asyncProperty(styles, async (style) => {
        const rows = table.map(({ price, rate, wait, flag, code, size, y }) => ({
          ...{ price: style.price(price), rate: style.rate(rate), wait: style.wait(wait) },
          ...{ flag: style.flag[Number(flag)], code, size: size ?? style.missing, y },
        }));
        const file = Buffer.from(render(rows, style.format));
        const model = await fit(file, { missing: style.missing });
        expectEverywhere(await askEveryRoute(service, model, rows), expected, 3);
        for (const sent of [file, typed])
          expectEverywhere(await askWithFile(service, model, sent), expected, 3);
      }),
      { numRuns: 8, endOnFailure: true },
    );
  });
});
