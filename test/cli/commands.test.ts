import { execSync } from 'node:child_process';
import { readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import {
  commandLine,
  expectPrices,
  housesCsv,
  jsonOf,
  newHouses,
  outputOf,
  predictionsOf,
  takeJourney,
  type CommandLine,
} from '../support/command-line';
import { eventually, spawnTipjar, startService, temporaryFolder, type Service } from '../support/service';
import { freePort, tipjar as main } from '../support/service-process';

const onUnix = process.platform === 'win32' ? it.skip : it;
const keys = { write: 'w'.repeat(32), predict: 'p'.repeat(32) };
const environment = { TIPJAR_API_KEY: keys.write };
const linear = ['--algorithm', 'linear-regression'];

let folder: string;
beforeAll(async () => (folder = await temporaryFolder()));
afterAll(() => rm(folder, { recursive: true, force: true }));

describe('against a service', () => {
  let service: Service;
  let tipjar: CommandLine;
  const get = async (path: string) => (await service.http.get(path).expect(200)).body;

  beforeAll(async () => {
    const TIPJAR_API_KEYS = `write:${keys.write},predict:${keys.predict}`;
    service = await startService({ env: { TIPJAR_API_KEYS, TIPJAR_PREDICTION_LOG: 'true' } });
    service.http.set('authorization', `Bearer ${keys.write}`);
    tipjar = commandLine(main, folder, ['--url', service.url], environment);
  });
  afterAll(() => service.stop());

  it('goes from a file to a promoted model and a scored file, and stores the file once', async () => {
    await takeJourney(tipjar, folder);
    expect((await get('/v1/datasets')).items).toHaveLength(2);
    expect((await get('/v1/models/price/scorings')).items).toEqual([]);
  });

  it('passes the options of a training on, and leaves the champion answering', async () => {
    const options = [
      '--param',
      'fitIntercept=true',
      '--grid',
      'regParam=0,1000000',
      '--folds',
      '2',
      '--seed',
      '7',
    ];
    const trained = await jsonOf(
      tipjar([
        'train',
        'houses.csv',
        '--target',
        'price',
        ...linear,
        ...options,
        '--features',
        'area',
        '--json',
      ]),
    );
    expect(trained).toMatchObject({
      model: 'price',
      features: ['area'],
      params: { regParam: 0 },
      split: { seed: 7 },
      search: { folds: 2 },
    });
    expect((await get('/v1/datasets')).items).toHaveLength(2);
    const exported = await jsonOf(tipjar(['export', 'price', '--version', 'latest']));
    expect(exported.algorithm).toBe('linear-regression');
    const listed = await jsonOf(tipjar(['models', 'price', '--json']));
    expect(listed.items.map(({ version }) => version)).toEqual([trained.version, listed.aliases.champion]);

    await outputOf(tipjar(['promote', 'price', trained.version]));
    expect(await outputOf(tipjar(['promote', 'price', '--rollback']))).toContain(listed.aliases.champion);
  });

  it('writes every row of its standard input, and exits with 6 if one could not be scored', async () => {
    const { code, stdout, stderr } = await tipjar(['predict', 'price'], {
      input: `${newHouses.csv}large,Nice\n`,
    });
    expect([code, stderr]).toEqual([6, expect.stringContaining('1 of 3 rows could not be scored')]);
    const [first, second, ...rest] = predictionsOf(stdout);
    expectPrices([first, second]);
    expect(rest).toEqual([NaN]);
  });

  it('measures logged predictions against their outcomes', async () => {
    const input = 'prediction_id,area,city\na,100,Paris\nb,50,Lyon\n';
    const env = { TIPJAR_API_KEY: keys.predict };
    const [a, b] = (await jsonOf(tipjar(['predict', 'price', '--json'], { input, env }))).predictions;
    const outcomes = `prediction_id,price\na,${a.value + 3000}\nb,${b.value - 1000}\n`;
    expect(await outputOf(tipjar(['outcomes', 'price', '-'], { input: outcomes }))).toBe(
      'Stored 2 outcomes for price.\n',
    );
    const { items } = await jsonOf(tipjar(['performance', 'price', '--json']));
    expect(items).toMatchObject([{ outcomes: 2, metrics: { mae: expect.closeTo(2000, 0) } }]);
    expect(await outputOf(tipjar(['performance', 'price']))).toMatch(/Z +2 +2 +R² 0\.99\d+ +R² /);
  });

  onUnix(
    'reports on each of several classes, and prints text as text, also in a curl that works',
    async () => {
      const column = "it's $(echo a) `echo b` & size";
      const classes = ['small\u001b[31m', 'medium\u009b', 'large'];
      const rows = Array.from(
        { length: 150 },
        (_, i) => `${10 * (i % 3) + (i % 7) + i / 1000},${classes[i % 3]}\n`,
      );
      const name = 'a "b"\r\n&c=d.csv';
      await writeFile(join(folder, name), `${column},kind\n${rows.join('')}`);
      const report = await outputOf(tipjar(['train', name, '--target', 'kind', '--param', 'maxIter=20']));
      expect(report).toMatch(/one of 3 classes[^]*Accuracy +1\.0000 +0\.\d+[^]*\n {2}large +\d+ +1\.0000/);
      expect(report.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
      expect(report).not.toContain(keys.write);
      const answer = execSync(`${/curl .*/.exec(report)[0]} --silent --noproxy '*'`, {
        env: { ...process.env, ...environment },
      });
      expect(JSON.parse(answer.toString())).toMatchObject({
        warnings: [],
        predictions: [{ label: classes[1] }],
      });
    },
  );

  it('imports a booster with the names that its file lacks, and measures it on a file', async () => {
    // One split: 10 for the first category, and 20 for the second.
    const tree =
      'num_leaves=2\nnum_cat=1\nsplit_feature=0\nsplit_gain=1\nthreshold=0\ndecision_type=1\nleft_child=-1\nright_child=-2\nleaf_value=10 20\nleaf_weight=1 1\nleaf_count=1 1\ninternal_value=15\ninternal_weight=2\ninternal_count=2\ncat_boundaries=0 1\ncat_threshold=1\nshrinkage=1';
    const head =
      'tree\nversion=v4\nnum_class=1\nnum_tree_per_iteration=1\nlabel_index=0\nmax_feature_idx=0\nobjective=regression\nfeature_names=Column_0\nfeature_infos=-1:0:1';
    await writeFile(join(folder, 'model.txt'), `${head}\n\nTree=0\n${tree}\n\n\nend of trees\n`);
    await writeFile(join(folder, 'categories.json'), '{"city & area": ["Lyon", "Paris"]}');
    await writeFile(join(folder, 'rents.csv'), `city & area,rent\n${'Lyon,11\nParis,19\n'.repeat(20)}`);
    const names = ['--features', 'city & area', '--target', 'rent', '--categories', 'categories.json'];
    const version = await jsonOf(
      tipjar(['import', 'rent', 'model.txt', ...names, '--dataset', 'rents.csv', '--json']),
    );
    expect(version).toMatchObject({
      target: 'rent',
      features: ['city & area'],
      metrics: { test: { mae: 1 } },
    });
  });

  it.each([
    [2, ['train', 'houses.csv'], {}, /--target/],
    [2, ['train', 'absent.csv', '--target', 'price'], {}, /no file at absent\.csv/],
    [2, ['train', 'houses.csv', '--target', 'cost'], {}, /no column "cost"/],
    [2, ['models', '../datasets'], {}, /lower-case letters/],
    [3, ['predict', 'absent', 'houses.csv'], {}, /"absent"/],
    [4, ['models'], { TIPJAR_API_KEY: '' }, /TIPJAR_API_KEY/],
    [4, ['promote', 'price'], { TIPJAR_API_KEY: keys.predict }, /write/],
  ])('exits with %i from %j, and says why on standard error only', async (code, args, env, cause) => {
    expect(await tipjar(args, { env })).toEqual({ code, stdout: '', stderr: expect.stringMatching(cause) });
  });

  it('leaves an output file alone when it fails', async () => {
    await writeFile(join(folder, 'kept.csv'), 'earlier');
    const { code } = await tipjar(['predict', 'price', '-', '--output', 'kept.csv'], { input: 'a,b\n1,2\n' });
    expect([code, await readFile(join(folder, 'kept.csv'), 'utf8')]).toEqual([2, 'earlier']);
  });

  onUnix('cancels its job on Ctrl-C', async () => {
    const search = ['--target', 'price', '--model', 'slow', '--search', '600', '--url', service.url];
    const { child, exited } = spawnTipjar(['train', join(folder, 'houses.csv'), ...search], environment);
    await eventually(async () =>
      expect(await get('/v1/jobs/latest')).toMatchObject({ kind: 'training', state: 'running' }),
    );
    child.kill('SIGINT');
    expect(await exited).toBe(130);
    await eventually(async () => expect((await get('/v1/jobs/latest')).state).toBe('cancelled'));
  });

  it('points to --url when a service holds the data folder', async () => {
    const run = await commandLine(main, folder)(['models', '--data-dir', service.dataDir]);
    expect(run).toEqual({ code: 5, stdout: '', stderr: expect.stringContaining('--url') });
  });
});

describe('with no service', () => {
  it('trains in one command and predicts in another, with nothing on standard error', async () => {
    const tipjar = commandLine(main, folder, ['--data-dir', 'my data']);
    const trained = await tipjar(['train', '-', '--target', 'price', ...linear], { input: housesCsv() });
    expect(trained).toMatchObject({ code: 0, stderr: '' });
    expect(trained.stdout).toMatch(
      /Main features.*\n {2}area .*\n {2}city [^]*tipjar serve --data-dir .my data.\n/,
    );
    const scored = await tipjar(['predict', 'price'], { input: newHouses.csv });
    expect(scored).toMatchObject({ code: 0, stderr: '' });
    expectPrices(predictionsOf(scored.stdout));
  });

  it('exits with 5 when nothing answers at TIPJAR_URL', async () => {
    const env = { TIPJAR_URL: `http://127.0.0.1:${await freePort()}` };
    const run = await commandLine(main, folder)(['models'], { env });
    expect(run).toEqual({ code: 5, stdout: '', stderr: expect.stringContaining('does not answer') });
  });
});
