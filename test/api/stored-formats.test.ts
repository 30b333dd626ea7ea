import { readdirSync, readFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import answers from '../fixtures/container-v1-answers.json';
import notationAnswers from '../fixtures/container-v2-notations-answers.json';
import secondAnswers from '../fixtures/container-v2-answers.json';
import thirdAnswers from '../fixtures/container-v3-answers.json';
import datasetAnswers from '../fixtures/container-v3-datasets-answers.json';
import lossAnswers from '../fixtures/container-v3-losses-answers.json';
import { generatedTripsCsv } from '../../src/data/recipes/taxi/generate';
import type { BlobStore } from '../../src/storage/blob-store';
import { collect } from '../support/eventually';
import { startAzurite, type TestAzurite } from '../support/azurite';
import { startService, type Service } from '../support/service';

/** A container as the first release wrote it from generated trips, and what that release answered. Never rewrite them. */
const fixture = join(__dirname, '../fixtures/container-v1');
/** Versions of format 2, from generated rows: several classes, every kind of encoding, and a floor. */
const secondFixture = join(__dirname, '../fixtures/container-v2');
/** More of format 2, from generated rows: notations, grouped warnings, and models of XGBoost and LightGBM. */
const notationFixture = join(__dirname, '../fixtures/container-v2-notations');
/** A manifest of format 3, from generated rows: a linear model with its coefficients in a file of their own. */
const thirdFixture = join(__dirname, '../fixtures/container-v3');
/** A dataset of format 3, made of generated ones, and a model of it: strays, times with offsets, and the second tokenizer. */
const datasetFixture = join(__dirname, '../fixtures/container-v3-datasets');
/** Models of format 3, from generated rows: a loss with an exposure, quantiles, a derived column and series. And an evaluation. */
const lossFixture = join(__dirname, '../fixtures/container-v3-losses');

let store: BlobStore;
let azurite: TestAzurite;
let service: Service;
beforeAll(async () => {
  azurite = await startAzurite();
  ({ store } = await azurite.open({ TIPJAR_CONTAINER: 'tipjar' }));
  for (const folder of [fixture, secondFixture, notationFixture, thirdFixture, datasetFixture, lossFixture]) {
    for (const entry of readdirSync(folder, { recursive: true, withFileTypes: true })) {
      const path = join(entry.parentPath, entry.name);
      if (entry.isFile()) await store.create(relative(folder, path).replaceAll(sep, '/'), readFileSync(path));
    }
  }
  service = await startService({ env: { AZURE_STORAGE_CONNECTION_STRING: azurite.connectionString } });
});
afterAll(async () => {
  await service.stop();
  await azurite.close();
});

it.each([
  ...answers,
  ...secondAnswers,
  ...notationAnswers,
  ...thirdAnswers,
  ...datasetAnswers,
  ...lossAnswers,
])('still answers $method $path as it did', async ({ method, path, body, answer }) => {
  const response = await service.http[method](path).send(body).expect(200);
  expect(response.type === 'text/csv' ? { csv: response.text } : response.body).toMatchObject(answer);
});

it('still trains on the dataset, and rolls the alias back', async () => {
  const { dataset } = await service.train({ model: 'new', dataset: 'trips', target: 'tipped' });
  expect(dataset.rows).toBe(answers[0].answer.rows.kept);
  const { previousVersion } = (await service.http.get('/v1/models/tip-amount/aliases/champion')).body;
  expect(
    (await service.http.post('/v1/models/tip-amount/aliases/champion/rollback').expect(200)).body.version,
  ).toBe(previousVersion);
});

it('shows and plots the coefficients that a manifest of format 1 or 2 holds', async () => {
  const manifests = [];
  for (const { name } of await collect(store.list('registry/versions/')))
    manifests.push(JSON.parse(`${(await store.read(name)).body}`));
  const linear = manifests.filter(({ coefficients }) => coefficients);
  expect(new Set(linear.map(({ formatVersion }) => formatVersion))).toEqual(new Set([1, 2]));
  for (const { model, version, coefficients } of linear) {
    const path = `/v1/models/${model}/versions/${version}`;
    expect((await service.http.get(path)).body.coefficients).toEqual(coefficients);
    const { bars } = (await service.http.get(`${path}/plots/coefficients.json`)).body;
    expect(Math.abs(bars[0].value)).toBe(Math.max(...coefficients.map((each) => Math.abs(each.coefficient))));
  }
});

it('names a damaged file of coefficients, still predicts and shows the job, and deletes the file', async () => {
  const request = { model: 'line', dataset: 'trips', target: 'tip_amount', algorithm: 'linear-regression' };
  const { version, job } = await service.train(request);
  const blob = `models/line/${version}/coefficients.json`;
  await store.overwrite(blob, '[]');
  const { body } = await service.http.get('/v1/models/line/versions/latest').expect(503);
  expect(body.detail).toContain(`"${blob}" fails its checksum`);
  expect((await service.http.get('/v1/models/line').expect(200)).body.ready).toBe(true);
  await service.http.get(`/v1/jobs/${job}`).expect(200);

  await service.http.delete('/v1/models/line?force=true').expect(204);
  expect(await collect(store.list('models/line/'))).toEqual([]);
  expect((await service.http.get(`/v1/jobs/${job}`).expect(200)).body.result.version).toBe(version);
});

it("retrains the first release's model, which has no stored request, and only scores trips with no tip", async () => {
  const [model] = readdirSync(join(fixture, 'registry/versions')).filter((name) => /tip/.test(name));
  const path = `/v1/models/${model}`;
  const { version } = (await service.http.get(path)).body;
  const { algorithm, params, features } = (await service.http.get(`${path}/versions/${version}`)).body;
  const [header, ...lines] = generatedTripsCsv(500, 3)
    .trimEnd()
    .split('\n')
    .map((line) => line.split(','));
  const blank = lines.map((cells) => cells.with(header.indexOf('tip_amount'), ''));
  await store.create('incoming/labelled.csv', [header, ...lines].join('\n'));
  await store.create('incoming/unlabelled.csv', [header, ...blank].join('\n'));
  await service.http
    .put(`${path}/automation`)
    .send({ watch: 'incoming', cron: '@yearly', retrain: { promote: 'never' } })
    .expect(200);
  const { files, training } = await service.result(service.http.post(`${path}/automation/runs`));
  expect(files.map(({ error, dataset }) => [error, Boolean(dataset)])).toEqual([
    [undefined, true],
    [undefined, false],
  ]);
  expect(training.error).toBeUndefined();
  expect((await service.http.get(`${path}/versions/${training.version}`)).body).toMatchObject({
    algorithm,
    params,
    features,
  });
});
