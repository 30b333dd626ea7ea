import { rm } from 'node:fs/promises';
import { housesCsv } from '../support/command-line';
import { eventually, startService, temporaryFolder, type Service } from '../support/service';
import { startReceiver, webhookSecret, type Receiver } from '../support/webhook-receiver';

let service: Service;
let dataDir: string;
let good: Receiver, flaky: Receiver, dead: Receiver, elsewhere: Receiver;
let first: string, second: string;

async function start() {
  service = await startService({
    dataDir,
    env: {
      TIPJAR_API_KEYS: 'trainer=write:t=1,release-bot=write:r,write:unnamed,predict:p',
      TIPJAR_WEBHOOK_URLS: [good, flaky, dead].map(({ url }) => url).join(),
      TIPJAR_WEBHOOK_SECRET: webhookSecret,
    },
  });
  service.http.auth('t=1', { type: 'bearer' });
}

const as = (key: string) => ({ authorization: `Bearer ${key}` });
const events = async (query = {}) => (await service.http.get('/v1/events').query(query).expect(200)).body;
const training = { model: 'price', dataset: 'houses', target: 'price', params: { maxIter: 5 } };

beforeAll(async () => {
  dataDir = await temporaryFolder();
  [good, flaky, dead, elsewhere] = await Promise.all([1, 2, 3, 4].map(startReceiver));
  dead.answer = () => undefined;
  flaky.answer = (_, response) => (response.setHeader('location', elsewhere.url), 307);
  await start();
  const { http } = service;
  await service.upload('houses', housesCsv());
  first = (await service.train({ ...training, promote: 'always' })).version;
  second = (await service.train(training)).version;
  const champion = '/v1/models/price/aliases/champion';
  await http.put(champion).set(as('r')).send({ version: second, reason: 'Release 7' }).expect(200);
  await http.put(champion).set(as('r')).send({ version: second }).expect(200);
  await http.post(`${champion}/rollback?reason=Complaints`).set(as('unnamed')).expect(200);
  await http.delete(`/v1/models/price/versions/${second}?reason=Unused`).expect(204);
  await http.post('/v1/models/price/scorings?wait=true').type('csv').send('a,b\n1,2\n').expect(422);
  await eventually(async () => expect((await events()).items).toHaveLength(7));
});
afterAll(async () => {
  await service.stop();
  for (const receiver of [good, flaky, dead, elsewhere]) receiver.close();
  await rm(dataDir, { recursive: true });
});

it('records each change once, newest first, with its actor and reason', async () => {
  const { items } = await events();
  expect(items.map(({ type, data }) => [type, data.actor, data.version, data.reason])).toEqual([
    ['tipjar.job.failed', 'trainer', undefined, expect.stringContaining('cannot be scored')],
    ['tipjar.version.deleted', 'trainer', second, 'Unused'],
    ['tipjar.alias.moved', 'key-3', first, 'Complaints'],
    ['tipjar.alias.moved', 'release-bot', second, 'Release 7'],
    ['tipjar.version.created', 'trainer', second, undefined],
    ['tipjar.alias.moved', 'trainer', first, 'The training asked to be promoted always.'],
    ['tipjar.version.created', 'trainer', first, undefined],
  ]);
  expect(items[3]).toMatchObject({
    specversion: '1.0',
    subject: 'price',
    data: { alias: 'champion', previousVersion: first },
  });
  const history = await service.http.get('/v1/models/price/aliases/champion/history');
  expect(history.body.items[1]).toMatchObject({ actor: 'release-bot', reason: 'Release 7' });
});

it('filters and pages, and refuses a type that it does not know', async () => {
  const query = { model: 'price', type: 'tipjar.alias.moved', limit: 2 };
  const page = await events(query);
  const rest = await events({ ...query, cursor: page.next });
  expect([...page.items, ...rest.items].map(({ data }) => data.version)).toEqual([first, second, first]);
  expect(rest.next).toBeNull();
  expect((await events({ model: 'pric' })).items).toEqual([]);
  await service.http.get('/v1/events?type=moved').expect(400, /tipjar.alias.moved/);
});

it('tells a caller who may only predict nothing of the other models and aliases', async () => {
  const ask = async (path: string, key: string) =>
    (
      await service.http
        .post(path)
        .set(as(key))
        .send({ rows: [{}] })
        .expect(404)
    ).text;
  for (const [path, secret] of [
    ['/v1/models/absent/predict', 'price'],
    ['/v2/models/absent/infer', 'price'],
    ['/v1/models/price/predict?version=absent', 'champion'],
  ]) {
    expect(await ask(path, 'r')).toContain(secret);
    expect(await ask(path, 'p')).not.toContain(secret);
  }
});

it('sends signed events past a receiver that hangs, and follows no redirect', async () => {
  const { items } = await events();
  await eventually(() => expect([...good.accepted.values()]).toEqual(expect.arrayContaining(items)));
  expect(good.received).toHaveLength(items.length);
  expect(dead.received.length).toBeGreaterThan(0);
  expect(flaky.received.length).toBeGreaterThan(0);
  expect([good.forged, elsewhere.received.length]).toEqual([0, 0]);
  expect(service.output.stderr).toContain('status 307');
  expect(service.output.stderr).not.toContain('hidden');
});

it('sends what a receiver refused after a kill, and keeps the events of a deleted model', async () => {
  await service.http.delete('/v1/models/price?force=true&reason=Retired').expect(204);
  service.child.kill('SIGKILL');
  await service.exited;
  flaky.answer = ({ type }) => (type === 'tipjar.job.failed' ? 400 : 200);
  await start();
  const { items } = await events({ model: 'price' });
  expect(items).toHaveLength(9);
  expect(items[0]).toMatchObject({ type: 'tipjar.model.deleted', data: { reason: 'Retired' } });
  await eventually(() => expect(flaky.accepted.size).toBe(8));
});
