import { readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import steps from '../../scripts/walkthrough/steps.json';
import { generatedTripsCsv } from '../../src/data/recipes/taxi/generate';
import { commandLine, outputOf, type CommandLine } from '../support/command-line';
import { startService, temporaryFolder, type Service } from '../support/service';

let service: Service;
let folder: string;
let walkthrough: CommandLine;
const get = async (path: string) => (await service.http.get(path).expect(200)).body;

beforeAll(async () => {
  [service, folder] = await Promise.all([startService(), temporaryFolder()]);
  const script = join(__dirname, '../../scripts/walkthrough/main.mjs');
  walkthrough = commandLine([process.execPath, script], folder, ['--url', service.url], { INIT_CWD: folder });
});
afterAll(async () => {
  await service.stop();
  await rm(folder, { recursive: true });
});

it("keeps in SQL the trips that the recipe keeps, and trains every model with Spark's parameters", async () => {
  const trips = generatedTripsCsv(2000, 1);
  await writeFile(join(folder, 'trips.csv'), trips);
  const output = await outputOf(walkthrough(['trips.csv', '--output', 'taxi']));
  expect(output).toMatch(/accuracy 0\.\d+ \(published 0\.9843\)/);
  expect(output).toMatch(/0\.9\d+ by Spark's rule \(published 0\.9853\)/);
  expect(await readdir(join(folder, 'taxi'))).toEqual(
    expect.arrayContaining([
      'tip-histogram.svg',
      'tipped-forest-10-trees-roc.svg',
      'tip-amount-linear-sgd.txt',
    ]),
  );

  const { rows } = await service.upload('by-recipe', trips, { recipe: 'taxi' });
  const lists = await Promise.all(
    ['tipped', 'tip-amount'].map((name) => get(`/v1/models/walkthrough-${name}/versions`)),
  );
  const versions = lists.flatMap(({ items }) => items);
  expect(versions.map(({ dataset }) => dataset.rows)).toEqual(steps.map(() => rows.kept));
  const trees = versions.filter(({ algorithm }) => !algorithm.endsWith('regression'));
  expect(trees.map(({ params }) => params.maxBins)).toEqual(Array(9).fill(32));
});

it('tests flights on their last year, and exports the model with its levels', async () => {
  const flights = Array.from({ length: 600 }, (_, i) => {
    const [carrier, delay] = i % 3 === 0 ? ['AA', 40] : ['UA', 0];
    const date = `${i < 400 ? 2011 : 2012}-0${1 + (i % 5)}-1${i % 7}`;
    return `${date},${carrier},JFK,ORD,0900,1100,${i % 100 === 1 ? '' : delay}\n`;
  });
  const header = 'FL_DATE,OP_CARRIER,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME,ARR_DELAY\n';
  await writeFile(join(folder, 'flights.csv'), header + flights.join(''));
  expect(await outputOf(walkthrough(['flights.csv', '--output', 'flights']))).toContain('kept 594 of 600');
  expect(await get('/v1/models/walkthrough-arr-del15/versions/latest')).toMatchObject({
    split: { trainingRows: 396, testRows: 198 },
    metrics: { test: { auc: 1 } },
  });
  const { features } = JSON.parse(await readFile(join(folder, 'flights/arr-del15.json'), 'utf8'));
  expect(features.find(({ name }) => name === 'carrier').levels.sort()).toEqual(['AA', 'UA']);
});
