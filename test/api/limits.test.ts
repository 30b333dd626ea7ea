import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { startService, type Service } from '../support/service';

const env = {
  // Far less than the bodies below would take if they were held or parsed whole.
  NODE_OPTIONS: '--max-old-space-size=160',
  TIPJAR_MAX_BODY: '16MiB',
  TIPJAR_MAX_UPLOAD: '1MiB',
  TIPJAR_MAX_UNPACKED: '4MiB',
  TIPJAR_MAX_FILES: '2',
  TIPJAR_MAX_ROWS: '100',
  TIPJAR_MAX_COLUMNS: '10',
  TIPJAR_MAX_LEVELS: '5',
  TIPJAR_MAX_MODEL: '8KiB',
  TIPJAR_MAX_GRID: '4',
  TIPJAR_MAX_QUEUED_JOBS: '1',
};

let service: Service;
const training = {
  model: 'm',
  dataset: 'small',
  target: 'y',
  features: ['x'],
  algorithm: 'linear-regression',
};
beforeAll(async () => {
  service = await startService({ env });
  const rows = Array.from({ length: 500 }, (_, i) => `${i % 97},c${i % 8},${(i * i) % 31}`);
  await service.upload('small', ['x,colour,y', ...rows].join('\n'), { recipe: 'table' });
  await service.train(training);
});
afterAll(() => service.stop());

const upload = () => service.http.post('/v1/datasets?name=big&recipe=table&wait=true');
const predict = () => service.http.post('/v1/models/m/predict');
const train = (change: object) =>
  service.http.post('/v1/trainings?wait=true').send({ ...training, ...change });
const wide = Array.from({ length: 11 }, (_, i) => `c${i}`).join();
const file = Buffer.from('x\n1\n');

it.each([
  ['TIPJAR_MAX_ROWS', () => predict().send({ rows: Array(101).fill({ x: 1 }) })],
  [
    'TIPJAR_MAX_ROWS',
    () =>
      predict()
        .type('text/csv')
        .send(`x\n${'1\n'.repeat(5e6)}`),
  ],
  ['TIPJAR_MAX_JSON_DEPTH', () => predict().type('json').send('['.repeat(15e6))],
  [
    'TIPJAR_MAX_UNPACKED',
    () =>
      upload()
        .type('application/gzip')
        .send(gzipSync(Buffer.alloc(2 ** 27, '1\n'))),
  ],
  [
    'TIPJAR_MAX_FILES',
    () => upload().attach('file', file, 'a').attach('file', file, 'b').attach('file', file, 'c'),
  ],
  [
    'TIPJAR_MAX_COLUMNS',
    () =>
      upload()
        .type('text/csv')
        .send(`${wide}\n${wide.replaceAll('c', '')}\n`),
  ],
  ['TIPJAR_MAX_LEVELS', () => train({ features: ['colour'] })],
  ['TIPJAR_MAX_MODEL', () => train({ algorithm: 'random-forest' })],
  ['TIPJAR_MAX_GRID', () => train({ search: { grid: { regParam: [0, 1, 2, 3, 4] } } })],
])('refuses a request past %s, and names the setting', async (setting, send) => {
  const { status, body } = await send();
  expect([413, 422]).toContain(status);
  expect(body.detail).toContain(setting);
});

it.each([
  ['TIPJAR_MAX_BODY', '/v1/models/m/predict', 'application/json'],
  ['TIPJAR_MAX_BODY', '/v1/models/m/predict', 'text/csv'],
  ['TIPJAR_MAX_UPLOAD', '/v1/datasets?name=big', 'text/csv'],
])('refuses a body of no stated length as soon as it passes %s (%s, %s)', async (setting, path, type) => {
  let sent = 0;
  function* megabytes() {
    while (sent++ < 2000) yield Buffer.alloc(2 ** 20, ' ');
  }
  const stop = new AbortController();
  const response = await fetch(service.url + path, {
    method: 'POST',
    headers: { 'content-type': type },
    body: Readable.from(megabytes(), { objectMode: false }),
    duplex: 'half',
    signal: stop.signal,
  });
  expect([response.status, (await response.json()).detail]).toEqual([413, expect.stringContaining(setting)]);
  expect(sent).toBeLessThan(2000);
  stop.abort();
});

it('refuses a job when the queue is full, and says when to retry', async () => {
  const endless = () =>
    service.http
      .post('/v1/trainings')
      .send({ ...training, algorithm: undefined, search: { auto: true, budgetSeconds: 600 } });
  const answers = [await endless(), await endless(), await endless()];
  expect(answers[2].status).toBe(429);
  expect(answers[2].headers['retry-after']).toBe('1');
  await predict()
    .send({ rows: [{ x: 1 }] })
    .expect(200);
});

it("refuses a key's requests past its rate, and not another key's", async () => {
  const limited = await startService({
    env: { TIPJAR_API_KEYS: 'read:one,read:two', TIPJAR_MAX_REQUESTS_PER_SECOND: '2' },
  });
  const ask = (key: string) => limited.http.get('/v1/algorithms').auth(key, { type: 'bearer' });
  try {
    const answers = await Promise.all(Array.from({ length: 40 }, () => ask('one')));
    expect(answers.find(({ status }) => status === 429).headers['retry-after']).toBe('1');
    await ask('two').expect(200);
  } finally {
    await limited.stop();
  }
});
