import { startAzurite, type TestAzurite } from '../support/azurite';
import { commandLine, jsonOf, outputOf } from '../support/command-line';
import type { BlobStore } from '../../src/storage/blob-store';
import { eventually, startService, type Service } from '../support/service';
import { tipjar } from '../support/service-process';

let azurite: TestAzurite;
let store: BlobStore;
let service: Service;

const start = async () => {
  service = await startService({ env: { AZURE_STORAGE_CONNECTION_STRING: azurite.connectionString } });
};
const YEARLY = '0 0 1 1 *';
const path = (model: string) => `/v1/models/${model}/automation`;
const get = async (route: string) => (await service.http.get(route).expect(200)).body;
const put = (model: string, body: object) =>
  service.http.put(path(model)).send({ watch: `${model}/*.csv`, cron: YEARLY, ...body });
const run = (model: string) => service.result(service.http.post(`${path(model)}/runs`));
const train = (model: string, more = {}) =>
  service.train({
    model,
    dataset: 'january',
    target: 'y',
    algorithm: 'linear-regression',
    features: ['x'],
    ...more,
  });

/** Ten generated rows for each of the month's first 20 days. `y` is `slope` times `x`, give or take 1. */
function month(number: number, slope = 2): string {
  const rows = Array.from({ length: 200 }, (_, i) => {
    const [day, x] = [1 + (i % 20), ((i * 37) % 101) + number / 16];
    return `2020-0${number}-${String(day).padStart(2, '0')},${x},${slope * x + ((i * 7) % 3) - 1}`;
  });
  return ['day,x,y', ...rows, ''].join('\n');
}

beforeAll(async () => {
  azurite = await startAzurite();
  ({ store } = await azurite.open({ TIPJAR_CONTAINER: 'tipjar' }));
  await start();
  await service.upload('january', month(1));
});
afterAll(async () => {
  await service.stop();
  await azurite.close();
});

it('refuses what could never work, by its field', async () => {
  await put('absent', {}).expect(404);
  await train('checked');
  await service.http.get(path('checked')).expect(404, /no automation/);
  for (const [body, cause] of [
    [{ cron: 'often' }, /cron/],
    [{ cron: '0 0 31 2 *' }, /cron/],
    [{ watch: 'wasb:///a' }, /watch/],
    [{ keepVersions: 0 }, /keepVersions/],
    [{ retrain: { window: '365 days' } }, /retrain.window/],
    [{ retrain: { window: 'P1Y', windowColumn: 'x' } }, /holds no dates/],
    [{ retrain: { sometimes: true } }, /sometimes/],
  ] as const)
    await put('checked', body).expect(400, cause);
});

it('takes each content of a blob once, goes on past a bad one, and never takes its own output', async () => {
  await train('once');
  await store.overwrite('once/a.csv', 'unrelated\n1\n');
  await store.overwrite('once/b.csv', 'x\n10\n');
  await store.overwrite('once/c.csv', month(2));
  await put('once', { watch: '**/*.csv' }).expect(200);
  const runs = await Promise.all([run('once'), run('once')]);
  const [bad, unlabelled, labelled, ...others] = runs.flatMap(({ files }) => files);
  expect(others).toEqual([]);
  expect(bad).toMatchObject({ blob: 'once/a.csv', error: expect.stringContaining('"x"'), willRetry: false });
  expect(unlabelled.dataset).toBeUndefined();
  const scored = (await service.http.get(unlabelled.scoring.download)).text;
  expect(Number(scored.split('\n')[1].split(',')[1])).toBeCloseTo(20, 0);
  expect(labelled.evaluation).toMatchObject({ status: 'as-tested', metrics: { test: { rows: 200 } } });

  await store.overwrite('once/a.csv', 'x\n1\n');
  await service.http.delete(path('once')).expect(204);
  await service.http.post(`${path('once')}/runs`).expect(404);
  await put('once', {}).expect(200);
  expect((await run('once')).files.map(({ blob }) => blob)).toEqual(['once/a.csv']);
  expect((await get('/v1/models/once/scorings')).items).toHaveLength(3);
  expect((await get(`${path('once')}/runs`)).items).toHaveLength(3);
});

it('retrains only when the champion is worse, on the window, and raises one alarm', async () => {
  const first = (await train('shift')).version;
  await put('shift', { score: false, retrain: { when: 'worse', window: 'P40D' } }).expect(200);
  await store.overwrite('shift/2.csv', month(2));
  expect((await run('shift')).training).toBeUndefined();
  await store.overwrite('shift/3.csv', month(3, 3));
  await store.overwrite('shift/4.csv', `${month(4, 3)}2088-01-01,1,3\n`);
  const { files, training } = await run('shift');
  expect(files.map(({ evaluation }) => evaluation.status)).toEqual(['worse', 'worse']);
  // The 40 days up to 20 April begin after 11 March.
  expect((await get(`/v1/datasets/${training.dataset}`)).rows).toMatchObject({
    kept: 90 + 201,
    dropped: { 'before the window': 200 + 200 + 110 },
  });
  expect(training.promoted).toBe(true);
  const { predictions } = (await service.http.post('/v1/models/shift/predict').send({ rows: [{ x: 50 }] }))
    .body;
  expect(predictions[0].value).toBeCloseTo(150, 0);
  expect((await get('/v1/events?model=shift&type=tipjar.performance.worse')).items).toMatchObject([
    { data: { version: first, blob: 'shift/3.csv' } },
  ]);
  await service.http.get(`/v1/datasets/${files[0].dataset}`).expect(200);
  await service.http.get('/v1/datasets/january').expect(200);
  await service.http.post('/v1/models/shift/aliases/champion/rollback').expect(200, new RegExp(first));
});

it("moves a split's date with the rows, adds no new column, and does not let an unpromoted version answer", async () => {
  const first = await train('split', {
    features: undefined,
    split: { column: 'day', testFrom: '2020-01-16' },
  });
  await store.overwrite(
    'split/2.csv',
    month(2)
      .replace(/\n(?=.)/g, '\n7,')
      .replace('day', 'extra,day'),
  );
  await put('split', { score: false, retrain: { promote: 'never' } }).expect(200);
  const { training } = await run('split');
  expect(await get(`/v1/models/split/versions/${training.version}`)).toMatchObject({
    features: first.features,
    request: { exclude: ['extra'] },
    split: { testFrom: '2020-02-11', trainingRows: 300, testRows: 100 },
  });
  expect((await get('/v1/models/split')).version).toBe(first.version);
});

it('asks callers for no column that was empty when the champion was trained', async () => {
  const withRemark = (text: string, cell: string) =>
    text.replace('day', 'remark,day').replace(/\n(?=.)/g, `\n${cell},`);
  await service.upload('unremarked', withRemark(month(1), ''));
  await train('remarks', { dataset: 'unremarked', features: undefined });
  await store.overwrite('remarks/2.csv', withRemark(month(2), 'late'));
  await put('remarks', { score: false, retrain: { promote: 'always' } }).expect(200);
  expect((await run('remarks')).training.promoted).toBe(true);
  await service.http.post('/v1/models/remarks/predict').send({ day: '2020-02-21', x: 1 }).expect(200);
});

it('prunes all but the newest, what an alias holds and what a rollback reaches first', async () => {
  const versions = [];
  for (const promote of ['always', 'always', 'always', 'never', 'never'])
    versions.push((await train('pruned', { promote })).version);
  await put('pruned', { keepVersions: 1 }).expect(200);
  expect((await run('pruned')).pruned).toEqual([versions[0], versions[3]]);
});

it('is set, run, listed and deleted from the command line', async () => {
  const cli = commandLine(tipjar, azurite.folder, ['--url', service.url]);
  await train('typed');
  await store.overwrite('typed/2.csv', month(2).replaceAll(',', ';').replaceAll('.', ','));
  const flags = ['--watch', 'typed', '--cron', YEARLY, '--decimal', 'comma', '--reason', 'Night shift'];
  expect(await outputOf(cli(['automate', 'typed', ...flags, '--run']))).toMatch(
    /typed\/2.csv +200 rows scored +RMSE 0\.8.*as-tested/,
  );
  expect(await outputOf(cli(['events', 'typed', '--type', 'automation.set']))).toMatch(
    /typed +anonymous +Night shift/,
  );
  expect(await outputOf(cli(['datasets']))).toMatch(/^typed-2-\w+ +table +200 +3 /m);
  expect((await cli(['automate', 'typed', '--keep-versions', '3'])).code).toBe(2);
  await outputOf(cli(['delete', 'model', 'typed']));
  expect(JSON.stringify(await jsonOf(cli(['datasets', '--json'])))).not.toContain('typed');
  for (const prefix of ['registry/runs/', 'registry/scorings/', 'scorings/'])
    expect((await store.list(`${prefix}typed/`)[Symbol.asyncIterator]().next()).done).toBe(true);
});

it('makes up for missed times with one run at the next start', async () => {
  await train('missed');
  await put('missed', { cron: '0 0 * * *' }).expect(200);
  await service.stop();
  const name = 'registry/automations/missed.json';
  const stored = JSON.parse((await store.read(name)).body.toString());
  await store.overwrite(name, JSON.stringify({ ...stored, updatedAt: '2020-01-01T00:00:00.000Z' }));
  await store.overwrite('missed/new.csv', 'x\n1\n');
  await start();
  await eventually(async () =>
    expect((await get(`${path('missed')}/runs`)).items).toMatchObject([
      { trigger: 'schedule', state: 'succeeded', files: [{ blob: 'missed/new.csv' }] },
    ]),
  );
  expect(Date.parse((await get(path('missed'))).nextRunAt)).toBeGreaterThan(Date.now());
});
