import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { generatedTripsCsv } from '../../src/data/recipes/taxi/generate';
import { eventually, startService, type Service } from '../support/service';

const header = 'payment_type,passenger_count,trip_time_in_secs,trip_distance,fare_amount,tip_amount';
const trips = (...rows: string[]) => [header, ...rows].join('\n');
const good = ['CRD,1,600,2,10,2', 'CSH,2,300,1,6,0', 'CRD,1,900,4,16,4'];

let service: Service;
beforeAll(async () => void (service = await startService()));
afterAll(() => service.stop());

const post = (name: string, query = {}) =>
  service.http.post('/v1/datasets').query({ name, wait: true, ...query });

it('profiles what it kept and counts what it dropped', async () => {
  const dataset = await service.upload('profiled', trips(...good, 'CRD,0,600,2,10,2', 'CRD,1,600,2,900,2'));
  expect(dataset.rows).toMatchObject({ read: 5, kept: 3 });
  expect(Object.values(dataset.rows.dropped)).toEqual([1, 1]);
  expect(dataset.columns).toContainEqual(
    expect.objectContaining({ name: 'tip_amount', type: 'number', missing: 0, min: 0, max: 4, mean: 2 }),
  );
  expect((await service.http.get('/v1/datasets/profiled')).body).toEqual(dataset);
});

it('keeps every readable row with clean=false', async () => {
  const dataset = await service.upload('uncleaned', trips(...good, 'CRD,0,600,2,10,2'), { clean: false });
  expect(dataset.rows.kept).toBe(4);
});

it('makes one dataset of several files in a form', async () => {
  const { body } = await post('form')
    .attach('file', Buffer.from(trips(...good)), 'märz.csv')
    .attach('file', Buffer.from(trips(good[0]).replaceAll(',', '\t')), '../april.tsv')
    .expect(200);
  expect(body.result).toMatchObject({ rows: { kept: 4 }, files: ['märz.csv', 'april.tsv'] });
});

it.each(['application/x-www-form-urlencoded', 'text/plain', 'application/json'])(
  'reads a raw file labelled %s',
  async (type) => {
    const { body } = await post(type.replace(/\W/g, '-'))
      .type(type)
      .send(trips(...good))
      .expect(200);
    expect(body.result.rows.kept).toBe(3);
  },
);

it('tells a JSON file of rows from a request for blobs', async () => {
  const rows = [
    { dataset: 'a', y: 1 },
    { dataset: 'b', y: 2 },
  ];
  const lines = await service.upload('lines', rows.map((row) => JSON.stringify(row)).join('\n'), {
    recipe: 'table',
  });
  const { body } = await post('copied', { recipe: 'table' })
    .send({ blobs: ['datasets/lines/'] })
    .expect(200);
  expect([lines.rows.kept, body.result.rows.kept]).toEqual([2, 2]);
});

it('answers 202 with a job that can be followed', async () => {
  const accepted = await post('later', { wait: false })
    .type('text/csv')
    .send(trips(...good))
    .expect(202);
  expect(accepted.headers.location).toBe(`/v1/jobs/${accepted.body.id}`);
  const events = await (await fetch(`${service.url}${accepted.headers.location}/events`)).text();
  const last = JSON.parse(events.trim().split('\n\n').at(-1).replace('data: ', ''));
  expect(last).toMatchObject({
    id: accepted.body.id,
    state: 'succeeded',
    progress: 1,
    result: { name: 'later' },
  });
});

it('gives the same job for a repeated Idempotency-Key, and refuses the key for another request', async () => {
  const send = (csv: string) => post('once').set('Idempotency-Key', 'k1').type('text/csv').send(csv);
  const [first, second] = [await send(trips(...good)).expect(200), await send(trips(...good)).expect(200)];
  expect(second.body.id).toBe(first.body.id);
  await send(trips(good[0])).expect(422);
});

it('lets one of two uploads that race have the name', async () => {
  const answers = await Promise.all(
    [1, 2].map((seed) => post('raced').type('text/csv').send(generatedTripsCsv(200, seed))),
  );
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 409]);
});

it('pages through the datasets in order of name', async () => {
  const all = (await service.http.get('/v1/datasets')).body.items.map(({ name }) => name);
  const paged = [];
  for (let cursor = ''; cursor !== null;) {
    const { body } = await service.http.get('/v1/datasets').query({ limit: 2, cursor });
    paged.push(...body.items.map(({ name }) => name));
    cursor = body.next;
  }
  expect(all.length).toBeGreaterThan(4);
  expect(paged).toEqual(all.toSorted());
});

it('deletes a dataset, and frees its name', async () => {
  await service.upload('brief', trips(...good));
  await service.http.delete('/v1/datasets/brief').expect(204);
  await service.http.get('/v1/datasets/brief').expect(404);
  await service.http.delete('/v1/datasets/brief').expect(404);
  expect((await service.upload('brief', trips(good[0]))).rows.kept).toBe(1);
});

describe('bad input', () => {
  it.each([
    ['an empty file', '', /empty/],
    ['a missing column', 'passenger_count,tip_amount\n1,2\n', /fare_amount/],
    ['no rows left after cleaning', trips('CRD,0,600,2,10,2'), /passenger_count/],
  ])('names the cause of %s and stores nothing', async (_, csv, cause) => {
    const { status, type, body } = await post('bad')
      .query({ recipe: 'taxi' })
      .attach('file', Buffer.from(csv), 'march.csv');
    expect([status, type]).toEqual([422, 'application/problem+json']);
    expect(body.detail).toMatch(cause);
    await service.http.get('/v1/datasets/bad').expect(404);
  });

  it.each([
    [{ name: 'Bad Name' }, 'name'],
    [{ recipe: 'boats' }, 'recipe'],
    [{ wiat: 'true' }, 'wiat'],
  ])('names the field of the query %j', async (query, field) => {
    const { body } = await post('bad', query)
      .type('text/csv')
      .send(trips(...good))
      .expect(400);
    expect(body.errors).toEqual([{ field, message: expect.stringContaining(field) }]);
  });

  it('refuses a form with no file, and one that is cut off', async () => {
    expect((await post('bad').field('file', 'trips.csv').expect(400)).body.detail).toContain('-F file=@PATH');
    const cut = '--x\r\nContent-Disposition: form-data; name="file"; filename="a.csv"\r\n\r\na,b\r\n1,';
    await post('bad').type('multipart/form-data; boundary=x').send(cut).expect(400);
    await post('bad').type('multipart/form-data').send('a').expect(400);
  });

  it('leaves no upload on disk', () =>
    eventually(async () => {
      const entries = await readdir(join(service.dataDir, 'work'), { recursive: true, withFileTypes: true });
      expect(entries.filter((entry) => entry.isFile())).toEqual([]);
    }));
});
