import { readdirSync, readFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import answers from '../fixtures/container-v1-answers.json';
import notationAnswers from '../fixtures/container-v2-notations-answers.json';
import secondAnswers from '../fixtures/container-v2-answers.json';
import { startAzurite, type TestAzurite } from '../support/azurite';
import { startService, type Service } from '../support/service';

/** A container as the first release wrote it from generated trips, and what that release answered. Never rewrite them. */
const fixture = join(__dirname, '../fixtures/container-v1');
/** Versions of format 2, from generated rows: several classes, every kind of encoding, and a floor. */
const secondFixture = join(__dirname, '../fixtures/container-v2');
/** More of format 2, from generated rows: notations, grouped warnings, and models of XGBoost and LightGBM. */
const notationFixture = join(__dirname, '../fixtures/container-v2-notations');

let azurite: TestAzurite;
let service: Service;
beforeAll(async () => {
  azurite = await startAzurite();
  const { store } = await azurite.open({ TIPJAR_CONTAINER: 'tipjar' });
  for (const folder of [fixture, secondFixture, notationFixture]) {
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

it.each([...answers, ...secondAnswers, ...notationAnswers])(
  'still answers $method $path as it did',
  async ({ method, path, body, answer }) => {
    const response = await service.http[method](path).send(body).expect(200);
    expect(response.type === 'text/csv' ? { csv: response.text } : response.body).toMatchObject(answer);
  },
);

it('still trains on the dataset, and rolls the alias back', async () => {
  const { dataset } = await service.train({ model: 'new', dataset: 'trips', target: 'tipped' });
  expect(dataset.rows).toBe(answers[0].answer.rows.kept);
  const { previousVersion } = (await service.http.get('/v1/models/tip-amount/aliases/champion')).body;
  expect(
    (await service.http.post('/v1/models/tip-amount/aliases/champion/rollback').expect(200)).body.version,
  ).toBe(previousVersion);
});
