import openApi from '../../openapi/openapi.json';
import { eventually, startService, type Service } from '../support/service';

const keys = {
  predict: 'p-0123456789',
  outcomes: 'o-0123456789',
  read: 'r-0123456789',
  write: 'w-01234:56789',
};
const scopes = Object.keys(keys);
/** By a route's scope: the keys that it admits. */
const admitted = {
  predict: scopes,
  outcomes: ['outcomes', 'write'],
  read: ['read', 'write'],
  write: ['write'],
};
const routes = Object.entries(openApi.paths).flatMap(([path, methods]) =>
  Object.entries<object>(methods).map(([method, operation]) => ({
    method,
    path,
    scope: operation['x-scope'],
  })),
);

describe('with keys', () => {
  let service: Service;
  beforeAll(async () => {
    const TIPJAR_API_KEYS = Object.entries(keys)
      .map((pair) => pair.join(':'))
      .join();
    service = await startService({ env: { TIPJAR_API_KEYS, TIPJAR_LOG_LEVEL: 'debug' } });
  });
  afterAll(() => service.stop());

  const call = ({ method, path }, key?: string) =>
    service.http[method](path.replace(/\{\w+\}/g, 'x')).set(key ? { authorization: `Bearer ${key}` } : {});

  it('opens only the probes to everyone, and lets only predictions, outcomes, queries and inference be posted without write', () => {
    const open = routes.filter(({ scope }) => scope === 'public').map(({ path }) => path);
    expect(open.filter((path) => !/^(\/v2)?\/health\//.test(path))).toEqual([]);
    const changing = routes
      .filter(({ method, scope }) => method !== 'get' && scope !== 'write')
      .map(({ path }) => path);
    expect(
      changing.filter(
        (path) => !/\/(predict|query|query\/plot\.(svg|json)|infer|invocations|outcomes)$/.test(path),
      ),
    ).toEqual([]);
  });

  it('closes every other route to no key, a wrong key and a key of a narrower scope', async () => {
    const closed = routes.filter(({ scope }) => scope !== 'public');
    expect(closed.length).toBeGreaterThan(30);
    for (const route of closed) {
      const statuses = [];
      for (const key of [undefined, keys.write.slice(0, -1), ...Object.values(keys)]) {
        const { status } = await call(route, key);
        statuses.push([401, 403].includes(status) ? status : 'admitted');
      }
      const byScope = scopes.map((scope) => (admitted[route.scope].includes(scope) ? 'admitted' : 403));
      expect({ ...route, statuses }).toEqual({ ...route, statuses: [401, 401, ...byScope] });
    }
  });

  it('does not read a body that is sent to an unknown path', async () => {
    await service.http.post('/nowhere').type('json').send('{not JSON').expect(404);
  });

  it('closes HEAD as it does GET, and says how to send a key', async () => {
    expect((await service.http.head('/v1/models').expect(401)).headers['www-authenticate']).toBe('Bearer');
  });

  it('serves the documentation without a key, and names models to a reader only', async () => {
    for (const path of ['/docs', '/docs/swagger-ui-init.js', '/openapi.json'])
      await service.http.get(path).expect(200);
    expect((await call({ method: 'get', path: '/health/ready' })).body.models).toBeUndefined();
    expect((await call({ method: 'get', path: '/health/ready' }, keys.read)).body.models).toEqual([]);
  });

  it('logs requests as JSON with their ids, and never a key or the storage account key', async () => {
    await service.http
      .get(`/v1/models?cursor=${keys.read}`)
      .set('x-request-id', 'trace-1')
      .auth(keys.read, { type: 'bearer' })
      .expect('x-request-id', 'trace-1');
    await eventually(() => expect(service.output.stderr).toContain('trace-1'));
    const lines = service.output.stderr
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(lines).toContainEqual(
      expect.objectContaining({ requestId: 'trace-1', status: 200, msg: 'GET /v1/models' }),
    );
    expect(service.output.stderr + service.output.stdout).not.toMatch(/0123456789|56789|AccountKey/);
  });
});

describe('with no keys', () => {
  let service: Service;
  beforeAll(async () => {
    service = await startService({
      env: { TIPJAR_CORS_ORIGINS: 'https://app.example', TIPJAR_ALLOWED_HOSTS: 'tips.example' },
    });
  });
  afterAll(() => service.stop());

  it.each([
    { origin: 'https://other.example' },
    { origin: 'null' },
    { origin: 'http://127.0.0.1:1' },
    { host: 'rebound.example', origin: 'http://rebound.example' },
    { host: 'rebound.example' },
    { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'image' },
  ])('keeps a page with %j from reading or changing anything', async (headers) => {
    await service.http.get('/v1/datasets').set(headers).expect(403);
    await service.http.post('/v1/datasets?name=x').set(headers).type('text/plain').send('a\n1').expect(403);
  });

  it.each([
    { host: 'localhost:3000', origin: 'http://localhost:3000' },
    { host: '[::1]:3000' },
    { host: 'tipjar:3000' },
    { host: 'tips.example' },
  ])('answers %j', (headers) => service.http.get('/v1/datasets').set(headers).expect(200));

  it('lets a listed origin in, and no other', async () => {
    const preflight = (origin: string) =>
      service.http.options('/v1/tips/predict').set({ origin, 'access-control-request-method': 'POST' });
    await preflight('https://app.example').expect('access-control-allow-origin', 'https://app.example');
    expect((await preflight('https://other.example')).headers['access-control-allow-origin']).toBeUndefined();
    await service.http
      .get('/v1/datasets')
      .set('origin', 'https://app.example')
      .expect(200)
      .expect('access-control-allow-origin', 'https://app.example');
  });

  it('answers an unknown route and a malformed address with a problem', async () => {
    await service.http
      .get('/v1/nothing')
      .expect(404)
      .expect('content-type', /problem\+json/);
    await service.http
      .get('/v1/datasets/%E0%A4%A')
      .expect(400)
      .expect('content-type', /problem\+json/);
  });
});
