import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { startAzurite, startFaultProxy, type FaultProxy, type TestAzurite } from '../support/azurite';
import { eventually, startService, type Service } from '../support/service';

let azurite: TestAzurite;
let proxy: FaultProxy;
let container: string;
const started: Service[] = [];

beforeAll(async () => {
  azurite = await startAzurite();
  proxy = await startFaultProxy(azurite.connectionString);
});
beforeEach(() => (container = randomUUID()));
afterEach(async () => {
  proxy.heal();
  await Promise.all(started.splice(0).map((service) => service.stop()));
});
afterAll(async () => {
  await proxy.close();
  await azurite.close();
});

async function start({ connectionString }: { connectionString: string }) {
  const env = {
    AZURE_STORAGE_CONNECTION_STRING: connectionString,
    TIPJAR_CONTAINER: container,
    TIPJAR_JOB_LEASE_SECONDS: '2',
  };
  started.push(await startService({ env }));
  return started.at(-1);
}

const rows = ['x,y', ...Array.from({ length: 200 }, (_, i) => `${i % 17},${(i * i) % 31}`)].join('\n');
const training = { dataset: 'd', target: 'y', algorithm: 'linear-regression' };
const endless = {
  model: 'endless',
  dataset: 'd',
  target: 'y',
  search: { grid: { maxDepth: [4, 5, 6, 7, 8] }, folds: 20 },
  params: { maxIter: 1000 },
};

it('only reads two markers while idle, however many models it has, and still follows another replica', async () => {
  const other = await start(azurite);
  await other.upload('d', rows, { recipe: 'table' });
  const versions = [];
  for (const model of ['a', 'a', 'b', 'c'])
    versions.push((await other.train({ ...training, model })).version);
  const watched = await start(proxy);
  const answering = async () =>
    (await watched.http.post('/v1/models/a/predict').send({ rows: [{ x: 1 }] })).body.version;
  expect(await answering()).toBe(versions[1]);

  await eventually(async () => {
    proxy.requests.length = 0;
    await sleep(4500);
    const kinds = new Set(proxy.requests.map((line) => line.replace(/ .*?\/changes/, ' changes')));
    expect([...kinds].sort()).toEqual(['HEAD changes/jobs', 'HEAD changes/models']);
  }, 15);

  await other.http.put('/v1/models/a/aliases/champion').send({ version: versions[0] }).expect(200);
  await eventually(async () => expect(await answering()).toBe(versions[0]), 20);
});

it('shares lookups among callers of a missing alias, and tells other replicas of a move though a marker fails', async () => {
  const [mover, follower] = [await start(proxy), await start(azurite)];
  await mover.upload('d', rows, { recipe: 'table' });
  const { version } = await mover.train({ ...training, model: 'a' });
  await mover.train({ ...training, model: 'a' });
  const ask = (service: Service, query = {}) =>
    service.http
      .post('/v1/models/a/predict')
      .query(query)
      .send({ rows: [{ x: 1 }] });
  expect((await ask(follower)).body.version).not.toBe(version);

  const listings = proxy.inject({ delayMs: 300 }, { match: /comp=list.*registry\/versions/ });
  await Promise.all(Array.from({ length: 40 }, () => ask(mover, { version: 'nosuch' }).expect(404)));
  expect(listings.hits).toBeLessThan(20);
  proxy.heal();

  const refusal = proxy.inject(
    { status: 409, code: 'Conflict' },
    { match: /^PUT .*changes\/models/, times: 1 },
  );
  await mover.http.put('/v1/models/a/aliases/champion').send({ version }).expect(200);
  await eventually(async () => expect((await ask(follower)).body.version).toBe(version), 20);
  expect(refusal.hits).toBe(1);
});

it('appends its heartbeats, which Azure keeps no copies of', async () => {
  const service = await start(proxy);
  await service.upload('d', rows, { recipe: 'table' });
  await service.http.post('/v1/trainings').send(endless).expect(202);
  const beats = () =>
    proxy.requests.filter((line) => line.startsWith('PUT') && line.includes(`${container}/jobs/heartbeats/`));
  await eventually(() => expect(beats().length).toBeGreaterThan(5));
  expect(beats().filter((line) => !line.endsWith('comp=appendblock'))).toHaveLength(1);
});

it("says at start that it may not delete, and takes up a dead replica's job all the same", async () => {
  proxy.inject({ status: 403, code: 'AuthorizationPermissionMismatch' }, { match: /^DELETE/ });
  const [doomed, survivor] = [await start(proxy), await start(proxy)];
  expect(survivor.output.stderr).toContain('lacks the permission to delete');
  await doomed.upload('d', rows, { recipe: 'table' });
  const { id } = (await doomed.http.post('/v1/trainings').send({ ...endless, search: undefined })).body;
  doomed.child.kill('SIGKILL');
  await eventually(
    async () => expect((await survivor.http.get(`/v1/jobs/${id}`)).body.state).toBe('succeeded'),
    60,
  );
});
