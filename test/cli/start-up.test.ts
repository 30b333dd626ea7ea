import { execFileSync, execSync } from 'node:child_process';
import { once } from 'node:events';
import { rm, writeFile } from 'node:fs/promises';
import { request } from 'node:http';
import { createServer } from 'node:net';
import { join } from 'node:path';
import openApi from '../../openapi/openapi.json';
import { generatedTripsCsv } from '../../src/data/recipes/taxi/generate';
import {
  eventually,
  spawnTipjar,
  startService,
  temporaryFolder,
  trip,
  type Service,
} from '../support/service';

const onUnix = process.platform === 'win32' ? it.skip : it;
const tip = async (service: Service) =>
  (await service.http.post('/v1/tips/predict').send(trip).expect(200)).body;

describe('with no data', () => {
  let dataDir: string;
  let service: Service;
  beforeAll(
    async () => (service = await startService({ args: [], dataDir: (dataDir = await temporaryFolder()) })),
  );
  afterAll(async () => {
    await service.stop();
    await rm(dataDir, { recursive: true });
  });

  onUnix('prints a curl line that works, whose answer warns of generated data', () => {
    const line = /curl .*/.exec(service.output.stdout)[0];
    expect(JSON.parse(execSync(`${line} --silent --noproxy '*'`, { encoding: 'utf8' }))).toMatchObject({
      tipped: true,
      interval: [expect.any(Number), expect.any(Number)],
      warnings: [{ message: expect.stringContaining('generated data') }],
    });
  });

  it('refuses a second instance on its data folder', async () => {
    const { exited, output } = spawnTipjar(['serve', '--port', '0', '--data-dir', dataDir]);
    expect([await exited, output.stderr]).toEqual([1, expect.stringMatching(/^tipjar: [^\n]+\n$/)]);
  });

  onUnix(
    'finishes a request in flight when it is stopped, leaves no process, and then loads what it saved',
    async () => {
      const before = await tip(service);
      const descendants = () =>
        execFileSync('ps', ['-A', '-o', 'pid=,ppid='], { encoding: 'utf8' })
          .trim()
          .split('\n')
          .map((line) => line.trim().split(/\s+/).map(Number));
      const children = descendants()
        .filter(([, parent]) => parent === service.child.pid)
        .map(([pid]) => pid);
      expect(children.length).toBeGreaterThan(0);

      const inFlight = request(`${service.url}/v1/tips/predict`, {
        method: 'POST',
        headers: { 'content-type': 'application/json', expect: '100-continue' },
      });
      await once(inFlight, 'continue');
      service.child.kill('SIGINT');
      await eventually(() => expect(service.http.get('/health/live')).rejects.toThrow());
      const [response] = await once(inFlight.end(JSON.stringify(trip)), 'response');
      expect(response.resume().statusCode).toBe(200);
      expect(await service.exited).toBe(0);
      expect(descendants().filter(([pid]) => children.includes(pid))).toEqual([]);

      service = await startService({ args: [], dataDir });
      expect(service.output.stdout).not.toContain('Train');
      expect(await tip(service)).toEqual(before);
    },
  );

  it('serves the committed OpenAPI document', async () => {
    expect((await service.http.get('/openapi.json')).body).toEqual(openApi);
  });

  it('can be tried on every route from its example', async () => {
    const operations = Object.entries(openApi.paths).flatMap(([path, methods]) =>
      Object.entries<object>(methods).map(([method, operation]) => ({ path, method, ...operation })),
    );
    // What creates comes first, and what undoes last.
    const stage = ({ method, path }) =>
      method === 'delete'
        ? 4 - path.length / 100
        : /rollback|cancel/.test(path)
          ? 2
          : method === 'get'
            ? 1
            : 0;
    const failures = [];
    for (const { path, method, parameters = [], requestBody } of operations.toSorted(
      (a, b) => stage(a) - stage(b),
    )) {
      const examples = (place: string) =>
        Object.fromEntries(
          parameters.filter((p) => p.in === place && p.example !== undefined).map((p) => [p.name, p.example]),
        );
      const url = path.replace(/\{(\w+)\}/g, (_, name) => examples('path')[name]);
      const [type, content] = Object.entries<{ examples: object }>(requestBody?.content ?? {})[0] ?? [];
      if (path.endsWith('/cancel'))
        await service.http
          .post('/v1/trainings')
          .send({ model: 'slow', dataset: 'trips', target: 'tipped', search: 'auto' });
      if (path.endsWith('/rollback')) {
        await service.train({
          model: 'tip-amount',
          dataset: 'trips',
          target: 'tip_amount',
          algorithm: 'linear-regression',
          promote: 'always',
        });
      }
      if (path.endsWith('/forecast.svg'))
        await service.train(
          openApi.paths['/v1/trainings'].post.requestBody.content['application/json'].examples['a forecast']
            .value,
        );
      if (method === 'delete' && url === '/v1/models/my-model')
        await service.train({
          model: 'my-model',
          dataset: 'trips',
          target: 'tip_amount',
          algorithm: 'linear-regression',
        });
      const call = service.http[method](url).query(examples('query'));
      const { status, text } = await (type
        ? call.type(type).send(Object.values(content.examples)[0].value)
        : call);
      if (status >= 300) failures.push(`${method} ${url}: ${status} ${text}`);
    }
    expect(failures).toEqual([]);
  });
});

it('trains on the files of --data once, and again only for other files', async () => {
  const dataDir = await temporaryFolder();
  const answers = [];
  for (const seed of [1, 1, 2]) {
    await writeFile(join(dataDir, 'my [trips].csv'), generatedTripsCsv(1000, seed));
    const service = await startService({ args: ['--data', join(dataDir, '*.csv')], dataDir });
    answers.push({ ...(await tip(service)), trained: service.output.stdout.includes('Trained tip-amount') });
    await service.stop();
  }
  await rm(dataDir, { recursive: true });
  expect(answers[0]).toMatchObject({ trained: true, warnings: [] });
  expect(answers[1]).toEqual({ ...answers[0], trained: false });
  expect(answers[2].versions).not.toEqual(answers[0].versions);
});

it('tells a caller who waits for a long job that it is stopping', async () => {
  const service = await startService();
  await service.upload('trips');
  const training = { model: 'long', dataset: 'trips', target: 'tip_amount' };
  const search = { grid: { maxDepth: [10, 11, 12, 13], maxIter: [10_000] }, folds: 20 };
  const waiting = service.http
    .post('/v1/trainings?wait=true')
    .send({ ...training, search })
    .then();
  await eventually(() =>
    service.http
      .get('/v1/jobs/latest')
      .expect(({ body }) => expect(body).toMatchObject({ kind: 'training', state: 'running' })),
  );
  await service.stop();
  expect(await waiting).toMatchObject({
    status: 503,
    body: { detail: expect.stringContaining('is stopping') },
  });
});

describe('refusing to start', () => {
  async function refusal(args: string[], env = {}) {
    const { exited, output } = spawnTipjar(['serve', ...args], env);
    expect([await exited, output.stdout]).toEqual([1, '']);
    expect(output.stderr).toMatch(/^tipjar: [^\n]+\n$/);
    return output.stderr;
  }

  it('says in one line that the port is taken', async () => {
    const other = createServer().listen(0, '127.0.0.1');
    await once(other, 'listening');
    const { port } = other.address();
    expect(await refusal(['--port', String(port)]).finally(() => other.close())).toContain(
      `Port ${port} is taken`,
    );
  });

  it.each([
    [['--data', 'no-such.csv'], {}, 'no-such.csv'],
    [['--host', '0.0.0.0'], {}, 'TIPJAR_API_KEYS'],
    [['--port', 'eighty'], {}, 'PORT'],
    [[], { TIPJAR_MAX_BODY: 'lots' }, 'TIPJAR_MAX_BODY'],
    [[], { TIPJAR_API_KEYS: 'admin:s3cret' }, 'TIPJAR_API_KEYS'],
  ])('names the fault in %j %j', async (args, env, named) => {
    const message = await refusal(args, env);
    expect(message).toContain(named);
    expect(message).not.toContain('s3cret');
  });
});
