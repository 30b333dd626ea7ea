import { createHash } from 'node:crypto';
import { generatedTripsCsv } from '../../src/data/recipes/taxi/generate';
import { startService, type Service } from '../support/service';

let service: Service;

const ROWS = 120;
const lines = (count: number, line: (i: number) => string) =>
  Array.from({ length: count }, (_, i) => line(i));
const parcels = ['size;town;price', ...lines(ROWS, (i) => `${i},5;${['Ayr', 'Bude'][i % 2]};${3 * i}`)].join(
  '\n',
);
const flights = (delay: string) =>
  [
    `FlightDate,Carrier,Origin,Dest,CRSDepTime,${delay}`,
    ...lines(20, (i) => `2013-04-${10 + i},AA,JFK,LAX,${900 + i},${3 * i}`),
  ].join('\n');

const derive = (name: string, dataset: string, sql: string) =>
  service.http.post('/v1/datasets').query({ name, wait: true }).send({ dataset, sql });
const derived = async (name: string, dataset: string, sql: string) =>
  (await derive(name, dataset, sql).expect(200)).body.result;

beforeAll(async () => {
  service = await startService({ env: { TIPJAR_MAX_QUERY_ROWS: '10', TIPJAR_MAX_QUERY_SECONDS: '5' } });
  await service.upload('trips', generatedTripsCsv(600, 1));
  await service.upload('parcels', parcels);
  await service.upload('flights', flights('ArrDelay'));
});
afterAll(() => service.stop());

describe('an upload with no recipe', () => {
  it.each([
    ['trips', 'taxi'],
    ['flights', 'flights'],
    ['parcels', 'table'],
  ])('takes %s for %s, and says so', async (name, recipe) => {
    const { body } = await service.http.get(`/v1/datasets/${name}`).expect(200);
    expect(body).toMatchObject({ recipe, recipeDetected: true });
    expect(body.warnings.join()).not.toContain('nearly');
  });

  it('takes a passenger list with a fare for a table', async () => {
    const dataset = await service.upload(
      'ship',
      'survived,class,sex,age,fare\n1,1,f,30,71.2\n0,3,m,22,7.25\n',
    );
    expect(dataset).toMatchObject({ recipe: 'table', warnings: [] });
  });

  it('names what a near match lacks, and takes the recipe once that is mapped', async () => {
    const trips = generatedTripsCsv(50, 1).replace('fare_amount', 'charged');
    const near = await service.upload('near-trips', trips);
    expect(near.recipe).toBe('table');
    expect(near.warnings).toContainEqual(expect.stringMatching(/taxi recipe but lack "fare_amount"/));
    expect((await service.upload('mapped', trips, { columns: 'fare_amount:charged' })).recipe).toBe('taxi');
    expect((await service.upload('near-flights', flights('Lateness'))).warnings).toContainEqual(
      expect.stringMatching(/flights recipe but lack "arr_del15"/),
    );
  });
});

describe('a dataset from a query', () => {
  it('has every row, its lineage, and the notation of the first file', async () => {
    const sql = "select *, price * 2 as doubled from data where town = 'Ayr';";
    const parent = (await service.http.get('/v1/datasets/parcels')).body;
    const dataset = await derived('ayr', 'parcels', sql);
    expect(dataset).toMatchObject({
      recipe: 'table',
      rows: { kept: ROWS / 2 },
      source: { dataset: 'parcels', digest: parent.digest, sql },
    });
    expect(dataset.columns[0]).toMatchObject({ name: 'size', min: 0.5, notation: { decimal: 'comma' } });
    expect(dataset.columns[3]).toMatchObject({ name: 'doubled', max: 6 * (ROWS - 2) });
  });

  it('keeps the recipe while the columns suit it, and never loses a column', async () => {
    expect((await derived('cards', 'trips', "from data where payment_type = 'CRD'")).recipe).toBe('taxi');
    expect((await derived('counts', 'trips', 'select weekday, count(*) n from data group by 1')).recipe).toBe(
      'table',
    );
    expect((await derived('late', 'flights', 'from data where arr_delay > 9')).recipe).toBe('flights');
    const widened = await derived('widened', 'flights', 'select *, month % 2 as odd from data');
    expect(widened.columns.at(-1).name).toBe('odd');
    expect(widened.warnings).toContainEqual(expect.stringContaining('would leave out "odd"'));
  });

  it.each([
    ["from read_csv('rows.csv')", 400, 'not available'],
    ["select current_setting('allowed_paths')", 400, 'not available'],
    ['drop view data', 400, 'Only a query that reads'],
    ['from data; from data', 400, 'exactly one statement'],
    ['select nope from data', 400, 'nope'],
    ['from data where false', 422, 'no rows'],
    ['select sum(hash(range)) from range(1000000000000)', 422, 'TIPJAR_MAX_QUERY_SECONDS'],
  ])('refuses %s', async (sql, status, detail) => {
    const { body } = await derive('refused', 'parcels', sql).expect(status);
    expect(body.detail).toContain(detail);
    await service.http.get('/v1/datasets/refused').expect(404);
  });

  it('needs a dataset that exists', () => derive('orphan', 'absent', 'from data').expect(404));
});

describe('a download', () => {
  it('gives every row as CSV, in order', async () => {
    const { text, headers } = await service.http.get('/v1/datasets/parcels/download').expect(200);
    expect(headers['content-disposition']).toBe('attachment; filename="parcels.csv"');
    expect(text.trimEnd().split('\n')).toEqual([
      'size,town,price',
      ...lines(ROWS, (i) => `${i}.5,${['Ayr', 'Bude'][i % 2]},${3 * i}`),
    ]);
  });

  it('keeps a spreadsheet from running text as a formula', async () => {
    await service.upload('formulas', 'id,@note\n1,=1+1\n2,plain\n3,-4\n');
    const { text } = await service.http.get('/v1/datasets/formulas/download').expect(200);
    expect(text).toBe("id,'@note\n1,'=1+1\n2,plain\n3,-4\n");
  });

  it('gives the stored Parquet file', async () => {
    const reply = await fetch(`${service.url}/v1/datasets/parcels/download?format=parquet`);
    const digest = createHash('sha256')
      .update(Buffer.from(await reply.arrayBuffer()))
      .digest('hex');
    expect(digest).toBe((await service.http.get('/v1/datasets/parcels')).body.digest);
  });
});

describe('a plot with a condition', () => {
  const towns = (where: string) =>
    service.http.get('/v1/datasets/parcels/plots/distribution.json').query({ column: 'town', where });

  it('counts only the rows that meet it', async () => {
    expect((await towns('price < 15 -- the cheapest').expect(200)).body.bars).toMatchObject([
      { label: 'Ayr', value: 3 },
      { label: 'Bude', value: 2 },
    ]);
    expect((await towns('price = (select max(price) from data)').expect(200)).body.bars).toMatchObject([
      { label: 'Bude', value: 1 },
    ]);
  });

  it('gives every plot as it is when all rows meet it', async () => {
    for (const { dataUrl } of (await service.http.get('/v1/datasets/trips/plots')).body.items) {
      const plain = (await service.http.get(dataUrl).expect(200)).body;
      const filtered = (await service.http.get(dataUrl).query({ where: 'true' }).expect(200)).body;
      expect(filtered).toEqual({ ...plain, subtitle: `Where true · ${plain.subtitle}` });
    }
  });

  it.each([
    ['nope > 1', 400],
    ['town::int > 1', 400],
    ["exists (from read_csv('rows.csv'))", 400],
    ['true); select (1', 400],
    ['price < 0', 422],
  ])('refuses %s', (where, status) => towns(where).expect(status));
});

describe('the chart of a query', () => {
  const chart = (sql: string, format = 'json', query = {}) =>
    service.http.post(`/v1/datasets/parcels/query/plot.${format}`).query(query).send({ sql });

  it('has a bar for each text, and a line for each column of numbers along a number', async () => {
    expect(
      (await chart('select town, max(price) from data group by 1 order by 1').expect(200)).body,
    ).toMatchObject({
      kind: 'bars',
      bars: [
        { label: 'Ayr', value: 3 * (ROWS - 2) },
        { label: 'Bude', value: 3 * (ROWS - 1) },
      ],
    });
    const { body } = await chart('select size, price, -price as loss from data limit 2').expect(200);
    expect(body.series).toMatchObject([
      {
        name: 'price',
        mark: 'line',
        points: [
          { x: 0.5, y: 0 },
          { x: 1.5, y: 3 },
        ],
      },
      { name: 'loss', points: [{ x: 0.5 }, { x: 1.5, y: -3 }] },
    ]);
  });

  it('says when it leaves rows out', async () => {
    const { body } = await chart('select range, range from range(5000)', 'json', { mark: 'dots' }).expect(
      200,
    );
    expect([body.subtitle, body.series[0].mark]).toEqual(['The first 2,000 rows', 'dots']);
  });

  it('draws labels as text', async () => {
    const { body } = await chart("select '<script>' as a, 1 as b", 'svg').expect(200);
    expect(String(body)).toContain('&lt;script');
    expect(String(body)).not.toContain('<script');
  });

  it.each([
    ['select town from data', 422],
    ['select size, price from data where false', 422],
    ["from read_csv('rows.csv')", 400],
  ])('refuses %s', (sql, status) => chart(sql).expect(status));
});
