import { createHmac, generateKeyPairSync, sign } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { readSettings } from '../../src/common/settings';
import { eventually, startService, type Service } from '../support/service';

const newKey = (kid: string) => ({ kid, ...generateKeyPairSync('rsa', { modulusLength: 2048 }) });
const [old, next, foreign] = ['old', 'next', 'old'].map(newKey);
const issuer = { url: '', keys: [old], isDown: true, requests: 0 };
const server = createServer((request, response) => {
  issuer.requests++;
  if (issuer.isDown) return void request.destroy();
  const keys = issuer.keys.map(({ kid, publicKey }) => ({ kid, ...publicKey.export({ format: 'jwk' }) }));
  const isDiscovery = request.url === '/tenant/v2.0/.well-known/openid-configuration';
  response.end(
    JSON.stringify(isDiscovery ? { issuer: issuer.url, jwks_uri: `${issuer.url}/keys` } : { keys }),
  );
});

let service: Service;
let serial = 0;
const now = () => Math.floor(Date.now() / 1000);

function token(claims: object = {}, { kid, privateKey, publicKey } = old, alg = 'RS256'): string {
  const payload = { iss: issuer.url, aud: 'api://tipjar', sub: 's1', exp: now() + 600, roles: ['read'] };
  const signed = [
    { alg, kid },
    { ...payload, jti: `${serial++}`, ...claims },
  ]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  const signatures = {
    RS256: () => sign('sha256', Buffer.from(signed), privateKey),
    HS256: () =>
      createHmac('sha256', publicKey.export({ type: 'spki', format: 'pem' }))
        .update(signed)
        .digest(),
    none: () => Buffer.alloc(0),
  };
  return `${signed}.${signatures[alg]().toString('base64url')}`;
}

const list = (bearer: string) => service.http.get('/v1/models').auth(bearer, { type: 'bearer' });

beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  issuer.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/tenant/v2.0`;
  service = await startService({
    env: {
      TIPJAR_OIDC_ISSUER: issuer.url,
      TIPJAR_OIDC_AUDIENCE: 'api://tipjar',
      TIPJAR_API_KEYS: 'read:key',
    },
  });
});
afterAll(async () => {
  await service.stop();
  server.close();
});

it('starts while the issuer is down, serves keys meanwhile, and takes tokens once it is back', async () => {
  await list(token()).expect(503, /TIPJAR_OIDC_ISSUER/);
  await list('key').expect(200);
  await service.http.get('/v1/models').expect(401);
  issuer.isDown = false;
  await eventually(() => list(token()).expect(200));
});

it.each([
  ['has expired', () => token({ exp: now() - 60 }), /expired/],
  ['never expires', () => token({ exp: undefined }), /exp/],
  ['is not valid yet', () => token({ nbf: now() + 600 }), /nbf/],
  ['is for another audience', () => token({ aud: 'api://other' }), /aud/],
  ['is from another issuer', () => token({ iss: `${issuer.url}/other` }), /iss/],
  ['is signed by another key', () => token({}, foreign), /signature/],
  ['is signed with a shared secret', () => token({}, old, 'HS256'), /alg/],
  ['is not signed', () => token({}, old, 'none'), /alg/],
])('refuses a token that %s', async (_, make, cause) => {
  expect((await list(make()).expect(401)).body.detail).toMatch(cause);
});

it('stops accepting a token that it has accepted, when it expires', async () => {
  const brief = token({ exp: now() + 1 });
  await list(brief).expect(200);
  await eventually(() => list(brief).expect(401), 15);
});

it("takes a token's roles as its scopes, and its user as the actor", async () => {
  await list(token({ roles: undefined })).expect(403, /roles/);
  await list(token({ roles: ['admin', 'outcomes'] })).expect(403);
  await list(token({ roles: ['outcomes', 'read'] })).expect(200);
  const upload = (claims: object) =>
    service.http
      .post('/v1/datasets?name=x')
      .auth(token(claims), { type: 'bearer' })
      .type('csv')
      .send('a\n1\n');
  await upload({}).expect(403);
  const { body } = await upload({ roles: ['write'], preferred_username: 'ops@example.com' }).expect(202);
  expect(body.actor).toBe('ops@example.com');
});

it('follows rotated keys without asking the issuer for each token, and outlasts an outage', async () => {
  issuer.keys = [next];
  await eventually(() => list(token({}, next)).expect(200));
  issuer.requests = 0;
  await Promise.all(Array.from({ length: 20 }, () => list(token()).expect(401)));
  expect(issuer.requests).toBeLessThan(10);
  issuer.isDown = true;
  await list(token({}, next)).expect(200);
});

it.each([
  [{ TIPJAR_OIDC_ISSUER: 'https://login.example' }, /needs TIPJAR_OIDC_AUDIENCE/],
  [{ TIPJAR_OIDC_ISSUER: 'http://login.example', TIPJAR_OIDC_AUDIENCE: 'a' }, /https/],
  [{ TIPJAR_WEBHOOK_URLS: 'https://hooks.example' }, /needs TIPJAR_WEBHOOK_SECRET/],
  [{ TIPJAR_WEBHOOK_URLS: 'hooks' }, /TIPJAR_WEBHOOK_URLS must be http/],
  [{ TIPJAR_WEBHOOK_SECRET: 'short' }, /base64/],
])('refuses the settings %j', (environment, cause) => expect(() => readSettings(environment)).toThrow(cause));
