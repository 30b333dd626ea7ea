import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { generatedTripsCsv } from '../../src/data/recipes/taxi/generate';
import { askEveryRoute, askWithFile, expectEverywhere } from '../support/every-route';
import { startService, type Service } from '../support/service';
import { csvOf } from '../support/tables';

let service: Service;
let made = 0;
beforeAll(async () => void (service = await startService()));
afterAll(() => service.stop());

const fixture = (name: string) => readFileSync(join(__dirname, '../fixtures/tables', name));
const predict = (model: string) => service.http.post(`/v1/models/${model}/predict`);
const ask = async (model: string, ...rows: object[]) =>
  (await predict(model).send({ rows }).expect(200)).body;
const download = async (dataset: string) => (await service.http.get(`/v1/datasets/${dataset}/download`)).text;
const create = (name: string, body: object, query = {}) =>
  service.http
    .post('/v1/datasets')
    .query({ name, wait: true, ...query })
    .send(body);
const score = async (model: string, text: string) => {
  const scoring = await service.result(
    service.http.post(`/v1/models/${model}/scorings`).type('text/csv').send(text),
  );
  return { ...scoring, lines: (await service.http.get(scoring.download)).text.split('\n') };
};

const leastSquares = {
  task: 'regression',
  algorithm: 'linear-regression',
  params: { regParam: 0 },
  split: { testFraction: 0 },
};

/** A dataset and a model of one name. */
async function fit(file: string | Buffer, training: object = leastSquares) {
  const name = `m${made++}`;
  const dataset = await service.upload(name, file, { recipe: 'table' });
  return {
    name,
    dataset,
    version: await service.train({ model: name, dataset: name, target: 'y', ...training }),
  };
}

describe("the model's record", () => {
  it('keeps 999 answers beside one mistyped amount, which is an error', async () => {
    const { name } = await fit(csvOf('x,y', (i) => `"${40 + i},500",${40 + i}`, 30));
    const text = csvOf('x,note', (i) => `"${i === 500 ? '5,0500' : '50,500'}",n`, 1000);
    const { body } = await predict(name).type('text/csv').send(text).expect(400);
    expect(body.errors).toEqual([{ row: 500, field: 'x', message: expect.stringContaining('"5,0500"') }]);
    const { rows, lines } = await score(name, text);
    expect(rows).toEqual({ total: 1000, failed: 1, warned: 0 });
    expect([lines[1], lines[1000]].map((line) => Number(line.split(',')[3]))).toEqual([
      expect.closeTo(50),
      expect.closeTo(50),
    ]);
    expect((await predict(name).send({ x: '5,0500' }).expect(400)).body.errors[0].message).toBe(
      body.errors[0].message,
    );
  });

  it('warns of the one decimal comma among points, on every route', async () => {
    const { name } = await fit('x,y\n1.5,15\n2.5,25\n30,300\n');
    const rows = [{ x: '1.250' }, { x: '25,00' }];
    expectEverywhere(await askEveryRoute(service, name, rows), [12.5, 250]);
    expect((await ask(name, ...rows)).warningGroups).toMatchObject([{ cause: 'guessed', rows: [1] }]);
    expect((await score(name, 'x,n\n1.250,a\n"25,00",b\n')).warningGroups).toMatchObject([
      { cause: 'guessed', rows: [1] },
    ]);
  });

  it('takes a word that training read as missing for missing, and the version says so', async () => {
    const row = (i: number) => `${i % 20 ? i : 'tbd'},${i % 20 ? 2 * i : 40},${i === 7 ? 'tbd' : i}`;
    const { name, version } = await fit(csvOf('x,y,unused', row, 40), { ...leastSquares, features: ['x'] });
    expect(version.warnings.filter((warning) => warning.includes('tbd'))).toEqual([
      expect.stringContaining('Column "x"'),
    ]);
    expect((await ask(name, { x: 'tbd' })).warningGroups).toMatchObject([{ cause: 'missing' }]);
  });

  it('knows whether its times had offsets', async () => {
    const row = (offset: string) => (i: number) =>
      `2024-01-${10 + (i % 19)}T${i % 2 ? 12 : 21}:00${offset},${i % 2 ? 100 : 10}`;
    const [zoned, wall] = [
      await fit(csvOf('t,y', row('+09:00'), 200), { task: 'regression' }),
      await fit(csvOf('t,y', row(''), 200), { task: 'regression' }),
    ];
    const times = [{ t: '2024-01-15T12:00+09:00' }, { t: '2024-01-15T12:00' }];
    const [byZoned, byWall] = [await ask(zoned.name, ...times), await ask(wall.name, ...times)];
    expect([byZoned.predictions[0].value, byWall.predictions[1].value]).toEqual([
      expect.closeTo(100, -1),
      expect.closeTo(100, -1),
    ]);
    expect(byZoned.warningGroups).toMatchObject([{ cause: 'time-zone', rows: [1] }]);
    expect(byWall.warningGroups).toMatchObject([{ cause: 'time-zone', rows: [0] }]);
    const own = (route: string) =>
      service.result(service.http.post(`/v1/models/${zoned.name}/${route}`).send({ dataset: zoned.name }));
    expect((await own('scorings')).warningGroups).toEqual([]);
    expect((await own('evaluations')).warnings.join()).not.toContain('offset');
  });
});

describe('a training', () => {
  it('keeps codes apart, and classes as they are written', async () => {
    const { name } = await fit('code,y\n01,9\n01,11\n001,49\n001,51\n');
    expectEverywhere(await askEveryRoute(service, name, [{ code: '01' }, { code: '001' }]), [10, 50]);
    const classes = await fit(
      csvOf('x,y', (i) => `${i % 10},0${1 + Number(i % 10 > 4)}`, 60),
      { algorithm: 'logistic-regression' },
    );
    expect((await ask(classes.name, { x: 0 }, { x: 9 })).predictions.map(({ label }) => label)).toEqual([
      '01',
      '02',
    ]);
  });

  it('keeps a few rows in another unit, answers both, and warns of a third', async () => {
    const row = (i: number) =>
      i % 100 === 7 ? '26.6 km/kg,266' : `${10 + (i % 20)} kmpl,${100 + 10 * (i % 20)}`;
    const { name, dataset } = await fit(csvOf('x,y', row, 200), {});
    expect([dataset.rows.kept, dataset.columns[0].missing]).toEqual([200, 0]);
    const { predictions, warnings } = await ask(
      name,
      { x: '23 kmpl' },
      { x: '26.6 km/kg' },
      { x: '149 kW' },
      { x: 'lots' },
    );
    expect(predictions.slice(0, 2)).toEqual([
      { value: expect.closeTo(230, -1.3) },
      { value: expect.closeTo(266, -1.5) },
    ]);
    expect(warnings).toMatchObject([
      { row: 2, message: expect.stringContaining('"149 kW"') },
      { row: 3, message: expect.stringContaining('"lots"') },
    ]);
    const evaluation = await service.result(
      service.http.post(`/v1/models/${name}/evaluations`).send({ dataset: name }),
    );
    expect(evaluation.metrics.test.rows).toBe(200);
  });

  it('reads the words of Japanese notes that start with a long vowel', async () => {
    const kanji = (i: number) => String.fromCodePoint(0x4e00 + i, 0x5b50 + (i % 7));
    const row = (i: number) => `サーバーの${kanji(i)}は${i % 2 ? '故障' : '正常'}です,${i % 2}`;
    expect((await fit(csvOf('note,y', row, 200), {})).version.metrics.test.auc).toBe(1);
  });

  it('leaves out a product number, and not an amount as large', async () => {
    const row = (i: number) =>
      `${4_006_381_333_931 + ((i * 7_919_113) % 1e9)},${Math.round(1e9 * 1.05 ** i)},1.${101 + 2 * i}e${24 + (i % 7)},${i}`;
    const { version } = await fit(csvOf('product,revenue,mass,y', row, 120));
    expect(version.features).toEqual(['revenue', 'mass']);
    expect(version.warnings).toContainEqual(expect.stringMatching(/"product".*identifier/));
  });
});

describe('a saved query', () => {
  beforeAll(() => service.upload('trips', generatedTripsCsv(600, 1)));

  it.each([
    'select passenger_count, avg(fare_amount) as fare, avg(tip_amount) as tip_amount, avg(tipped) as tipped from data group by 1 order by 1',
    'select avg(fare_amount) as fare_amount, avg(tip_amount) as tip_amount, avg(tipped) as tipped from data',
    "select fare_amount, tip_amount, lower(payment_type) as payment_type, '1' || rate_code as code from data limit 9",
  ])('holds the table that it showed: %#', async (sql) => {
    const name = `q${made++}`;
    const { result } = (await create(name, { dataset: 'trips', sql }).expect(200)).body;
    const query = async (dataset: string, sql: string) =>
      (await service.http.post(`/v1/datasets/${dataset}/query`).send({ sql }).expect(200)).body;
    const [shown, stored] = [await query('trips', sql), await query(name, 'from data')];
    expect(result.columns.map((column) => column.name)).toEqual(shown.columns.map((column) => column.name));
    expect(stored.rows).toEqual(
      shown.rows.map((row) => row.map((cell) => (typeof cell === 'number' ? expect.closeTo(cell, 9) : cell))),
    );
  });

  it('is refused under a recipe that would overwrite its column', async () => {
    const sql = 'select fare_amount, tip_amount, 0.5 as tipped from data';
    expect(
      (await create('no', { dataset: 'trips', sql }, { recipe: 'taxi' }).expect(422)).body.detail,
    ).toContain('"tipped"');
  });

  it('gives a time of day what the same CSV gives', async () => {
    const sql = "select time '06:00' + to_minutes(15 * range) as opens, range as y from range(30)";
    const text = csvOf('opens,y', (i) => `${new Date(9e5 * (24 + i)).toISOString().slice(11, 16)},${i}`, 30);
    const { result } = (await create('opens', { dataset: 'trips', sql }).expect(200)).body;
    expect(result.columns).toEqual((await service.upload('opens-text', text)).columns);
  });
});

describe('names and levels', () => {
  it('that differ in case bind to their own columns, in an import and in a scored file', async () => {
    const term = (feature: number, coefficient: number) => ({
      kind: 'number',
      feature,
      coefficient,
      fill: 0,
      mean: 0,
    });
    const model = {
      ...{
        format: 'tipjar-model',
        formatVersion: 2,
        recipe: 'table',
        algorithm: 'by-hand',
        task: 'regression',
        target: 'y',
      },
      features: ['Size', 'size'].map((name) => ({ name, kind: 'number' })),
      predictor: { link: 'identity', intercept: 0, trees: [], terms: [term(0, 10), term(1, 1)] },
    };
    const text = 'size,Size,y\n2,7,72\n3,1,13\n';
    await service.upload('sizes', text);
    const version = await service.result(
      service.http.post('/v1/models/sizes/imports').query({ dataset: 'sizes' }).send(model),
    );
    expect(version.metrics.test.rmse).toBe(0);
    for (const file of [text, fixture('size-in-two-cases.parquet')])
      expectEverywhere(await askWithFile(service, 'sizes', file), [72, 13]);
    expect((await score('sizes', text)).lines[0]).toMatch(/^size,Size,y,prediction,/);
    const scoring = await service.result(
      service.http.post('/v1/models/sizes/scorings').send({ dataset: 'sizes' }),
    );
    expect((await service.http.get(scoring.download)).text).toContain('2,7,72,72,,');
  });

  it('are the same after a download', async () => {
    const { name } = await fit('@key,y\n+,1\n-x,2\n@home,3\n+,1\n-x,2\n@home,3\n');
    expectEverywhere(await askWithFile(service, name, await download(name)), [1, 2, 3, 1, 2, 3]);
  });
});

describe('a request', () => {
  let name: string;
  beforeAll(async () => ({ name } = await fit('x,y\n1,10\n2,20\n')));

  it.each([
    { blob: ['raw/a.csv'] },
    { Blobs: 'raw/a.csv' },
    { name: 'a', blobs: ['raw/a.csv'] },
    { files: ['raw/a.csv'] },
  ])('with a slip in its key is told of blobs: %j', async (body) =>
    expect((await create('slip', body).expect(400)).body.detail).toContain('"blobs"'),
  );

  it('that is a table with a column of such a name is a table', () =>
    create('columns', { blob: ['a', 'b'], y: [1, 2] }).expect(200));

  it.each(['rows', 'instances'])('whose %s is no list is told so', async (field) => {
    expect(
      (
        await predict(name)
          .send({ [field]: 'none' })
          .expect(400)
      ).body.errors,
    ).toMatchObject([{ field }]);
  });

  // Each is damaged past the limit, so a reader that went on would answer otherwise.
  it.each([
    ['CSV', `x\n${'1\n'.repeat(3e6)}`],
    ['JSON', `[${'{"x":1},'.repeat(2e6)}`],
  ])('with too many rows of packed %s is refused before the rest is unpacked', async (_, text) => {
    const { body } = await predict(name)
      .type('application/gzip')
      .send(gzipSync(text).subarray(0, -20))
      .expect(413);
    expect(body.detail).toContain('TIPJAR_MAX_ROWS');
  });

  it('with a zip of too many files is refused before any is unpacked', async () => {
    const zip = Buffer.from(
      zipSync(
        Object.fromEntries(Array.from({ length: 10_001 }, (_, i) => [`${i}.csv`, Buffer.from('x\n1\n')])),
        { level: 0 },
      ),
    );
    zip[zip.indexOf('x\n1\n')] ^= 1;
    expect((await predict(name).type('application/zip').send(zip).expect(413)).body.detail).toContain(
      '10000 files',
    );
  });

  it('to evaluate leaves out a few unreadable rows, and counts them', async () => {
    await service.upload(
      'few-bad',
      csvOf('x,y', (i) => `${i % 10 ? i : 'lots'},${10 * i}`, 30),
      { types: 'x:text' },
    );
    const evaluation = await service.result(
      service.http.post(`/v1/models/${name}/evaluations`).send({ dataset: 'few-bad' }),
    );
    expect(evaluation).toMatchObject({
      unreadableRows: 3,
      metrics: { test: { rows: 27, rmse: expect.closeTo(0) } },
    });
    expect(evaluation.warnings).toContainEqual(expect.stringMatching(/3 of 30 rows.*"lots"/));
  });
});

describe('a preview', () => {
  const preview = (query = {}) => service.http.post('/v1/dataset-previews').query(query);
  const text = Buffer.from('Sales\nzip;day;size\n02134;25.03.2024;1,5\n10001;26.03.2024;2,5\n');

  it('shows the guesses, takes corrections, and stores nothing', async () => {
    const stored = () =>
      Promise.all(['datasets', 'jobs'].map(async (kind) => (await service.http.get(`/v1/${kind}`)).body));
    const before = await stored();
    const { body } = await preview().attach('file', text, 'sales.csv').expect(200);
    expect(body).toMatchObject({
      rows: [{ zip: '02134', day: '2024-03-25 00:00:00', size: 1.5 }, { zip: '10001' }],
      options: {
        recipe: 'table',
        separator: 'semicolon',
        headerLine: 2,
        decimal: 'comma',
        dateOrder: 'dmy',
        types: 'zip:text,day:datetime,size:number',
      },
      warnings: [expect.stringContaining('title')],
    });
    expect(
      (await preview({ types: 'zip:number' }).type('text/csv').send(text).expect(200)).body.rows[0].zip,
    ).toBe(2134);
    expect(await stored()).toEqual(before);
    expect((await service.upload('sales', text, body.options)).columns).toEqual(body.columns);
  });

  it('takes every body of a dataset, and refuses what a dataset would', async () => {
    await service.upload('seen', 'a,b\n1,x\n2,y\n');
    for (const body of [
      { blobs: ['datasets/seen/'] },
      { dataset: 'seen', sql: 'from data' },
      { datasets: ['seen'] },
    ])
      expect((await preview().send(body).expect(200)).body.rows).toEqual([
        { a: 1, b: 'x' },
        { a: 2, b: 'y' },
      ]);
    await preview().send({ predictions: 'absent' }).expect(404);
    expect((await preview().type('text/csv').send('a;b\n1,250;x\n').expect(422)).body.detail).toContain(
      '?decimal=',
    );
  });
});

describe('a dataset of datasets', () => {
  it('has their rows in order, joined by name, with codes and units kept', async () => {
    const january = await service.upload(
      'january',
      'zip,mass,note\n02134,1 kg,a\n02135,2 kg,b\n02136,3 kg,c\n',
    );
    await service.upload('february', 'mass,zip\n500 g,10001\n250 g,10002\n');
    const { result } = (await create('winter', { datasets: ['january', 'february'] }).expect(200)).body;
    expect(await download('winter')).toBe(
      'zip,mass,note\n02134,1,a\n02135,2,b\n02136,3,c\n10001,0.5,\n10002,0.25,\n',
    );
    expect(result).toMatchObject({
      datasets: [{ name: 'january', digest: january.digest }, { name: 'february' }],
    });
    expect(result.columns[1].notation).toEqual({ unit: 'kg' });
  });

  it('keeps their recipe, and names one that is absent', async () => {
    const parts = [
      await service.upload('t1', generatedTripsCsv(50, 1)),
      await service.upload('t2', generatedTripsCsv(50, 2), { clean: false }),
    ];
    const { result } = (await create('both', { datasets: ['t1', 't2'] }).expect(200)).body;
    expect([result.recipe, result.rows.kept]).toEqual(['taxi', parts[0].rows.kept + 50]);
    expect((await create('none', { datasets: ['t1', 'gone'] }).expect(404)).body.detail).toContain('"gone"');
    await create('none', { datasets: [] }).expect(400);
  });
});
