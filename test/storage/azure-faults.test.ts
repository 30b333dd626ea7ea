import dns from 'node:dns';
import { connectStore } from '../../src/storage/connect-store';
import { CredentialWithDeadline } from '../../src/storage/credential';
import { startAzurite, startFaultProxy, type FaultProxy, type TestAzurite } from '../support/azurite';
import { collect } from '../support/eventually';
import { freePort } from '../support/service-process';

let azurite: TestAzurite;
let proxy: FaultProxy;

beforeAll(async () => {
  azurite = await startAzurite();
  proxy = await startFaultProxy(azurite.connectionString);
});
afterEach(() => {
  proxy.heal();
  jest.restoreAllMocks();
});
afterAll(async () => {
  await proxy.close();
  await azurite.close();
});

/** With the service's own short timeout. */
const open = (connectionString = proxy.connectionString) =>
  azurite.open({ AZURE_STORAGE_CONNECTION_STRING: connectionString, TIPJAR_STORAGE_TIMEOUT_SECONDS: '3' });

it.each([
  [503, 'ServerBusy'],
  [500, 'OperationTimedOut'],
  [502, 'BadGateway'],
  [504, 'GatewayTimeout'],
])('backs off through five answers of %d %s', async (status, code) => {
  const { store } = await open();
  const fault = proxy.inject({ status, code }, { match: /^PUT .*\/a$/, times: 5 });
  expect(await store.create('a', 'kept')).toBe(true);
  expect([fault.hits, `${(await store.read('a')).body}`]).toEqual([5, 'kept']);
});

it('says that storage is busy when it stays so', async () => {
  const { store } = await open();
  proxy.inject({ status: 503, code: 'ServerBusy' });
  await expect(store.read('a')).rejects.toThrow(/too busy \(ServerBusy\)/);
});

it.each(['EAI_AGAIN', 'EHOSTUNREACH'])('retries %s', async (code) => {
  const { connection, store: direct } = await open();
  await direct.create('a', 'kept');
  const connectionString = proxy.connectionString.replace('127.0.0.1', 'localhost');
  let failures = 0;
  jest.spyOn(dns, 'lookup').mockImplementation(((_host, { all }, done) => {
    if (failures++ < 4) done(Object.assign(new Error(code), { code }));
    else done(null, all ? [{ address: '127.0.0.1', family: 4 }] : '127.0.0.1', 4);
  }) as never);
  // Each attempt needs a connection of its own, and so a look-up.
  proxy.inject('refuse', { times: 1 });
  const store = connectStore({ ...connection, connectionString }, { timeoutSeconds: 30, tries: 3 });
  expect(`${(await store.read('a')).body}`).toBe('kept');
  expect(failures).toBeGreaterThan(4);
});

it.each([
  ['hangs', () => new Promise<never>(() => {}), /could not sign in.*no answer within/],
  [
    'fails',
    () => Promise.reject(new Error('AADSTS7000215: bad secret "hunter2"')),
    /could not sign in to Azure \(Error AADSTS7000215\)/,
  ],
])('reports a sign-in that %s as one, and signs in anew for the next call', async (_, first, message) => {
  const token = async () => ({ token: 't', expiresOnTimestamp: Date.now() + 3_600_000 });
  const answers = [first, token];
  const credential = new CredentialWithDeadline(async () => ({ getToken: answers.shift() }), 0.3);
  // Nothing listens there, so a call that has its token fails for that.
  const accountUrl = `https://127.0.0.1:${await freePort()}/account`;
  const store = connectStore(
    { accountUrl, container: 'tipjar', embedded: true },
    { timeoutSeconds: 30, tries: 1, credential },
  );
  await expect(store.read('a')).rejects.toThrow(message);
  await expect(store.read('a')).rejects.toThrow(/cannot be reached \(ECONNREFUSED\)/);
});

it('takes no folder of a hierarchical account for a blob, nor an emptied one for a model', async () => {
  const { store } = await open();
  await store.create('m/kept/1.json', '{}');
  proxy.inject({ folders: ['m/emptied', 'm/kept'] }, { match: /comp=list/ });
  expect((await collect(store.list('m/'))).map(({ name }) => name)).toEqual(['m/kept/1.json']);
  expect(await collect(store.listFolders('m/'))).toEqual(['kept']);
});

it('names each permission that the credential lacks, and changes nothing in finding out', async () => {
  const whole = await open();
  expect([whole.warnings, await collect(whole.store.list(''))]).toEqual([[], []]);
  proxy.inject({ status: 403, code: 'AuthorizationPermissionMismatch' }, { match: /^DELETE/ });
  expect((await open()).warnings).toEqual([expect.stringContaining('permission to delete')]);
});
