import { request, type IncomingMessage } from 'node:http';
import { once } from 'node:events';
import { connect } from 'node:net';
import { readdirSync, readFileSync } from 'node:fs';
import { loadModel } from '../../src';
import { eventually, startService, type Service } from '../support/service';

let service: Service;
const rowAt = (i: number) => ({ a: (i * 37) % 101, b: (i * 53) % 89, c: (i * 11) % 97, d: i % 7 });
const rowsOf = (length: number) => Array.from({ length }, (_, i) => rowAt(i));
const predict = (rows: object[], query = {}) =>
  service.http.post('/v1/models/forest/predict').query(query).send({ rows });

beforeAll(async () => {
  service = await startService({
    env: {
      TIPJAR_BATCH_CONCURRENCY: '1',
      TIPJAR_MAX_BODY: '12MiB',
      TIPJAR_MAX_CONTRIBUTIONS: '120000',
      TIPJAR_MAX_EXPLAIN_SECONDS: '3600',
    },
  });
  const lines = rowsOf(8000).map((row, i) => [...Object.values(row), (i * i) % 1009]);
  await service.upload('rows', ['a,b,c,d,y', ...lines].join('\n'), { recipe: 'table' });
  const forest = { algorithm: 'random-forest', params: { numTrees: 30, maxDepth: 16 } };
  await service.train({ model: 'forest', dataset: 'rows', target: 'y', ...forest });
});
afterAll(() => service.stop());

it('gives a large request the answers of small ones, and counts its rows', async () => {
  const rows = rowsOf(20_000);
  const { predictions } = (await predict(rows).expect(200)).body;
  expect(predictions).toHaveLength(rows.length);
  for (const i of [0, 4096, 19_999])
    expect((await predict([rows[i]])).body.predictions).toEqual([predictions[i]]);
  expect((await service.http.get('/metrics')).text).toMatch(
    /^tipjar_predictions_total\{model="forest".*\} 20003$/m,
  );
});

it('answers with a large model of many levels and words as its exported file does', async () => {
  const levelRow = (i: number) => ({
    shop: `shop ${'of many '.repeat(10)}${(i * 7) % 6000}`,
    note: `item k${i % 5000} went to k${(i * 13) % 4999} in a box`,
  });
  const lines = Array.from({ length: 18_000 }, (_, i) => [
    ...Object.values(levelRow(i)),
    ((i * 7) % 6000) % 50,
  ]);
  await service.upload('shops', ['shop,note,y', ...lines].join('\n'), { recipe: 'table' });
  await service.train({ model: 'shops', dataset: 'shops', target: 'y', params: { maxIter: 10 } });
  const { text, body: file } = await service.http.get('/v1/models/shops/versions/latest/export?format=json');
  expect(text.length).toBeGreaterThan(2 ** 19);
  expect(file.encodings.map(({ kind }) => kind)).toEqual(
    expect.arrayContaining(['level-statistics', 'words']),
  );

  const rows = [...[0, 1, 5999].map(levelRow), { shop: 'new', note: 'a box' }];
  const { body } = await service.http.post('/v1/models/shops/predict').send({ rows }).expect(200);
  expect(body.predictions).toEqual(loadModel(file).predict(rows).predictions);
});

it('gives every coefficient of a large linear model on each route that shows it', async () => {
  const levels = Array.from({ length: 9000 }, (_, i) => `café ${i}`);
  const lines = Array.from({ length: 27_000 }, (_, i) => `${levels[i % 9000]},${(i % 9000) % 70}`);
  await service.upload('cafes', ['cafe,y', ...lines].join('\n'), { recipe: 'table' });
  const { body: job } = await service.http.post('/v1/trainings?wait=true').send({
    model: 'cafes',
    dataset: 'cafes',
    target: 'y',
    algorithm: 'linear-regression',
    params: { regParam: 0.001 },
    split: { testFraction: 0 },
  });
  const path = '/v1/models/cafes/versions';
  const { body: version, headers, text } = await service.http.get(`${path}/latest`).expect(200);
  expect(headers).toMatchObject({
    'content-type': 'application/json; charset=utf-8',
    'content-length': String(Buffer.byteLength(text)),
  });
  await service.http.head(`${path}/latest`).expect('content-length', headers['content-length']);
  const { body: file } = await service.http.get(`${path}/latest/export?format=json`);
  expect(file.features[0].levels.toSorted()).toEqual(levels.toSorted());
  const expected = file.features[0].levels.map((level, i) => ({
    feature: 'cafe',
    level,
    coefficient: file.predictor.terms[0].coefficients[i],
  }));
  expect(version.coefficients).toEqual(expected);
  expect(version).not.toHaveProperty('files');

  const events = (await service.http.get(`/v1/jobs/${job.id}/events`).buffer()).text;
  expect([
    job.result,
    (await service.http.get(path)).body.items[0],
    (await service.http.get(`/v1/jobs/${job.id}`)).body.result,
    JSON.parse(events.replace(/^data: /, '')).result,
  ]).toEqual(Array(4).fill(version));

  const { bars } = (await service.http.get(`${path}/latest/plots/coefficients.json`)).body;
  const bySize = expected.toSorted((a, b) => Math.abs(b.coefficient) - Math.abs(a.coefficient));
  expect(bars).toEqual(
    bySize.slice(0, 15).map(({ level, coefficient }) => ({ label: `cafe = ${level}`, value: coefficient })),
  );
});

it('names the bad row of a large request', async () => {
  const { body } = await predict([...rowsOf(20_000), { ...rowAt(0), a: 'lots' }]).expect(400);
  expect(body.errors).toMatchObject([{ row: 20_000, field: 'a' }]);
});

it('refuses too many rows as it reads them, and so never meets the fault at their end', async () => {
  const { body } = await service.http
    .post('/v1/models/forest/predict')
    .type('json')
    .send(`{"rows":[${'{},'.repeat(3_000_000)} no JSON`)
    .expect(413);
  expect(body.detail).toMatch(/TIPJAR_MAX_/);
});

it('repeats lone values for every row without a copy of each, which would not fit in memory', async () => {
  const unused = Object.fromEntries(Array.from({ length: 12_000 }, (_, i) => [`k${i}`, 0]));
  const inputs = { a: Array(65_000).fill(0), b: 1, c: 2, d: 3, ...unused };
  const { predictions } = (await service.http.post('/v1/models/forest/predict').send({ inputs }).expect(200))
    .body;
  const [alone] = (await predict([{ a: 0, b: 1, c: 2, d: 3 }])).body.predictions;
  expect([predictions.length, predictions.at(-1)]).toEqual([65_000, alone]);
});

it.each([
  ['/v2/models/forest/infer', { inputs: Array(80_000).fill({}) }, /may have \d+ inputs/],
  [
    '/v1/datasets/rows/query',
    Object.fromEntries(Array.from({ length: 9000 }, (_, i) => [`k${i}`, 0])),
    /fields/,
  ],
  ['/v1/datasets/rows/query', { sql: Array(9000).fill([[[[]]]]) }, /values/],
  ['/v1/datasets/rows/query', { sql: ' '.repeat(2 ** 23) }, /bytes/],
])('refuses a body for %s that would take long to check (%#)', async (path, body, detail) => {
  expect((await service.http.post(path).send(body).expect(413)).text).toMatch(detail);
});

it('lets a client that asked to close the connection finish sending a body that it has refused', async () => {
  const { hostname: host, port } = new URL(service.url);
  const socket = connect({ host, port: Number(port), allowHalfOpen: true });
  const head = [
    'Host: x',
    'Connection: close',
    'Content-Type: application/json',
    `Content-Length: ${2 ** 24}`,
  ];
  socket.write(`POST /v1/datasets/rows/query HTTP/1.1\r\n${head.join('\r\n')}\r\n\r\n`);
  expect(String((await once(socket, 'data'))[0])).toMatch(/^HTTP\/1.1 413/);
  const ended = once(socket, 'end');
  expect(await new Promise((resolve) => socket.write(Buffer.alloc(2 ** 24, ' '), resolve))).toBeFalsy();
  await ended;
  socket.destroy();
});

it('refuses an explanation over its limit, and says how many rows fit', async () => {
  const { body } = await predict(rowsOf(30_001), { explain: true }).expect(413);
  expect(body.detail).toMatch(/TIPJAR_MAX_CONTRIBUTIONS.*up to 30000 rows/);
});

/** A request that takes minutes, unless it is stopped. */
function explainMany() {
  const options = { method: 'POST', headers: { 'content-type': 'application/json' } };
  return request(`${service.url}/v1/models/forest/predict?explain=true`, options)
    .on('error', () => {})
    .end(JSON.stringify({ rows: rowsOf(30_000) }));
}

it('sheds large requests that cannot wait, and answers small ones meanwhile', async () => {
  const requests = Array.from({ length: 24 }, explainMany);
  const shed = await Promise.race(
    requests.map((each) => new Promise<IncomingMessage>((resolve) => each.on('response', resolve))),
  );
  expect([shed.statusCode, shed.headers['retry-after']]).toEqual([429, expect.stringMatching(/^\d+$/)]);
  await predict(rowsOf(1)).expect(200);
  for (const each of requests) each.destroy();
  await eventually(() => predict(rowsOf(20_000)).expect(200));
});

it('answers a burst of modest requests that is longer than the queue', async () => {
  await service.train({ model: 'line', dataset: 'rows', target: 'y', algorithm: 'linear-regression' });
  const csv = ['a,b,c,d', ...rowsOf(2000).map((row) => Object.values(row))].join('\n');
  expect(csv.length).toBeGreaterThan(2 ** 14);
  const send = () => service.http.post('/v1/models/line/predict').type('text/csv').send(csv);
  const { text } = await send().expect(200);
  await Promise.all(Array.from({ length: 20 }, () => send().expect(200, text)));
});

it('counts the request of a caller who left before its answer', async () => {
  const count = async () => {
    const { text } = await service.http.get('/metrics');
    return Number(/_count\{.*\/predict",status="499"\} (\d+)/.exec(text)?.[1] ?? 0);
  };
  const before = await count();
  const headers = { 'content-type': 'application/json', expect: '100-continue' };
  const leaving = request(`${service.url}/v1/models/forest/predict`, { method: 'POST', headers });
  leaving.on('error', () => {}).on('continue', () => leaving.destroy());
  await eventually(async () => expect(await count()).toBe(before + 1));
});

it('sheds large bodies while too many are still arriving, and has room again once they are gone', async () => {
  const padding = Buffer.alloc(11 * 2 ** 20, ' ');
  const options = { method: 'POST', headers: { 'content-type': 'application/json' } };
  const unfinished = Array.from({ length: 10 }, () =>
    request(`${service.url}/v1/models/forest/predict`, options).on('error', () => {}),
  );
  for (const each of unfinished) each.write(padding);
  const shed = await Promise.race(
    unfinished.map((each) => new Promise<IncomingMessage>((resolve) => each.on('response', resolve))),
  );
  expect([shed.statusCode, shed.headers['retry-after']]).toEqual([429, expect.stringMatching(/^\d+$/)]);
  await predict(rowsOf(1)).expect(200);
  for (const each of unfinished) each.destroy();
  const padded = `{"rows": ${padding}${JSON.stringify(rowsOf(1))}}`;
  const send = () => service.http.post('/v1/models/forest/predict').type('json').send(padded).expect(200);
  await eventually(send);
  // More than there is room for at once.
  for (let i = 0; i < 9; i++) await send();
});

(process.platform === 'linux' ? it : it.skip)('stops the work of a caller who has left', async () => {
  const stat = (pid: string) => readFileSync(`/proc/${pid}/stat`, 'utf8').split(' ');
  const isWorker = (pid: string) => {
    try {
      return (
        stat(pid)[3] === String(service.child.pid) &&
        readFileSync(`/proc/${pid}/cmdline`, 'utf8').includes('batch-process')
      );
    } catch {
      return false;
    }
  };
  const ticks = (pid: string) => Number(stat(pid)[13]);
  await predict(rowsOf(20_000)).expect(200);
  const worker = readdirSync('/proc').find(isWorker);
  const before = ticks(worker);
  const leaving = explainMany();
  // A second of processor time shows that the work has begun. An idle process can be running too, to collect garbage.
  await eventually(async () => expect(ticks(worker)).toBeGreaterThan(before + 100));
  leaving.destroy();
  await eventually(async () => expect(isWorker(worker)).toBe(false));
});
