import { InvalidInput, NotFound, TooLarge } from '../../src/common/errors';
import { resolveBlobs } from '../../src/storage/blob-sources';
import type { BlobStore } from '../../src/storage/blob-store';
import { startAzurite, startFaultProxy, type FaultProxy, type TestAzurite } from '../support/azurite';

let azurite: TestAzurite;
let proxy: FaultProxy;
let home: BlobStore;

const parts = [
  'out/year=2012/city=New%20York/part-0.csv',
  'out/year=2013/city=__HIVE_DEFAULT_PARTITION__/part-0.csv',
];
const names = async (...patterns: string[]) =>
  (await resolveBlobs(home, patterns, 10)).map(({ store, name }) => `${store.containerName}:${name}`);

beforeAll(async () => {
  azurite = await startAzurite();
  proxy = await startFaultProxy(azurite.connectionString);
  home = (
    await azurite.open({ AZURE_STORAGE_CONNECTION_STRING: proxy.connectionString, TIPJAR_CONTAINER: 'home' })
  ).store;
  const lake = (await azurite.open({ TIPJAR_CONTAINER: 'lake' })).store;
  const bookkeeping = ['out/_SUCCESS', 'out/year=2012/.part-0.csv.crc', 'out/_temporary/0/part-1.csv'];
  for (const name of [
    ...parts,
    ...bookkeeping,
    'outer.csv',
    'a [1].csv',
    'delta/_delta_log/0.json',
    'delta/part-0',
  ]) {
    await home.create(name, 'data');
  }
  await home.create('out', '');
  await lake.create('nyc/jan 2013.csv', 'data');
});
afterAll(async () => {
  await proxy.close();
  await azurite.close();
});

it.each([
  'out',
  'out/',
  '/out',
  'wasb:///out',
  'out/*',
  'out/year=201?',
  'out/**/*.csv',
  'out/year={2012,2013}',
])('reads %s as the data files of a Spark folder', async (pattern) => {
  expect(await names(pattern)).toEqual(parts.map((name) => `home:${name}`));
});

it('gives partition folders as columns', async () => {
  expect((await resolveBlobs(home, ['out', 'outer.csv'], 10)).map(({ partition }) => partition)).toEqual([
    { year: '2012', city: 'New York' },
    { year: '2013', city: '' },
    undefined,
  ]);
});

it('takes a name as it is, and each blob once', async () => {
  expect(await names('a [1].csv', '*.csv')).toEqual(['home:a [1].csv', 'home:outer.csv']);
});

it('reads another container by each form of address', async () => {
  const addresses = [
    'wasb://lake@tipjar.blob.core.windows.net/nyc/jan 2013.csv',
    'wasbs://lake@tipjar.blob.core.windows.net',
    'abfss://lake@tipjar.dfs.core.windows.net/nyc/*.csv',
    'https://tipjar.blob.core.windows.net/lake/nyc/jan%202013.csv?sig=secret',
    home.inContainer('lake').url('nyc/jan 2013.csv'),
  ];
  for (const address of addresses) expect(await names(address)).toEqual(['lake:nyc/jan 2013.csv']);
});

it('refuses any other account or host before it makes a request', async () => {
  const own = new URL(home.url('')).host;
  const before = proxy.requests.length;
  for (const address of [
    `http://${own}/other/lake/a?sig=secret`,
    `http://me:secret@${own}/tipjar/lake/a`,
    `ftp://${own}/a`,
    'file:///a',
    `wasbs://lake@${own.replace('127.0.0.1', 'localhost')}/a`,
  ]) {
    await expect(names('out', address)).rejects.toThrow(InvalidInput);
    await expect(names(address)).rejects.not.toThrow('secret');
  }
  expect(proxy.requests).toHaveLength(before);
});

it('says what is missing, too many or not plain files', async () => {
  await expect(names('ou')).rejects.toThrow(/No blob with data matches "ou"/);
  await expect(names('wasbs://absent@tipjar.blob.core.windows.net/a')).rejects.toThrow(NotFound);
  await expect(resolveBlobs(home, ['out'], 1)).rejects.toThrow(TooLarge);
  await expect(names('delta')).rejects.toThrow(/Delta table/);
});

it('takes a name that XML cannot carry for bad input, not for an outage', async () => {
  for (const name of ['\u0017', 'a\u0000', '\ud930', '\uffff'])
    await expect(names(name)).rejects.toThrow(InvalidInput);
  await expect(names('\u{5c10c}¶<&ì')).rejects.toThrow(NotFound);
});
