import { loadModel } from '../../src';
import { createRandom } from '../../src/ml/random';
import { eventually, startService, type Service } from '../support/service';

const SPECIES = ['Gentoo', 'Adelie', 'Chinstrap'];

/** Generated birds: the species follows from the bill's length, which lies in 30–38, 40–48 or 50–58. */
function birdsCsv(rows: number, species = SPECIES): string {
  const random = createRandom(rows);
  const lines = Array.from({ length: rows }, (_, row) => {
    const kind = row % species.length;
    return [
      (30 + 10 * kind + 8 * random()).toFixed(2),
      random() < 0.5 ? 'north' : 'south',
      species[kind],
    ].join();
  });
  return ['bill,island,species', ...lines].join('\n');
}

const rows = [34, 44, 54].map((bill) => ({ bill, island: 'north' }));
const base = { model: 'species', dataset: 'birds', target: 'species', params: { maxIter: 20 } };

let service: Service;
let version;
beforeAll(async () => {
  service = await startService();
  await service.upload('birds', birdsCsv(600), { recipe: 'table' });
  version = await service.train(base);
});
afterAll(() => service.stop());

const predict = async (model: string, sent: object[], query = {}) =>
  (await service.http.post(`/v1/models/${model}/predict`).query(query).send({ rows: sent }).expect(200)).body;

it('takes a text target with three values as classes, and reports their figures', () => {
  expect(version).toMatchObject({ task: 'multiclass', classes: ['Adelie', 'Chinstrap', 'Gentoo'] });
  const { test, baseline } = version.metrics;
  expect(test).toMatchObject({ accuracy: 1, macroF1: 1, weightedF1: 1 });
  expect(test.confusionMatrix.map((counts, k) => counts[k])).toEqual(test.perClass.map(({ rows }) => rows));
  expect(baseline.logLoss).toBeCloseTo(Math.log(3), 1);
});

it.each(['gradient-boosting', 'random-forest', 'decision-tree', 'logistic-regression'])(
  'predicts and explains a class with %s, as the exported model does',
  async (algorithm) => {
    await service.train({ ...base, model: algorithm, algorithm, params: {} });
    const { predictions } = await predict(algorithm, rows, { explain: true });
    expect(predictions.map(({ value, label }) => [value, label])).toEqual([
      [2, 'Gentoo'],
      [0, 'Adelie'],
      [1, 'Chinstrap'],
    ]);
    for (const { label, probability, probabilities, contributions } of predictions) {
      expect(Object.keys(probabilities)).toEqual(['Adelie', 'Chinstrap', 'Gentoo']);
      expect(probability).toBe(probabilities[label]);
      expect(Object.keys(contributions)).toEqual(['bill', 'island']);
    }
    const exported = await service.http.get(`/v1/models/${algorithm}/versions/latest/export`);
    expect(loadModel(exported.body).predict(rows, { explain: true }).predictions).toEqual(predictions);
  },
);

it('gives the probabilities as a matrix over the inference protocol', async () => {
  const inputs = [
    { name: 'bill', datatype: 'FP64', shape: [3], data: [34, 44, 54] },
    { name: 'island', datatype: 'BYTES', shape: [3], data: ['north', 'north', 'north'] },
  ];
  const { outputs } = (await service.http.post('/v2/models/species/infer').send({ inputs }).expect(200)).body;
  const { predictions } = await predict('species', rows);
  expect(outputs).toMatchObject([
    { name: 'value', datatype: 'INT64', data: [2, 0, 1] },
    { name: 'probability', data: predictions.map(({ probability }) => probability) },
    { name: 'label', data: SPECIES },
    {
      name: 'probabilities',
      shape: [3, 3],
      data: predictions.flatMap(({ probabilities }) => Object.values(probabilities)),
    },
  ]);
});

it("scores a file with a column for each class's probability", async () => {
  const { id } = await service.result(
    service.http.post('/v1/models/species/scorings').type('text/csv').send('bill,island\n44,north\n'),
  );
  const [header, line] = (
    await service.http.get(`/v1/models/species/scorings/${id}/download`).expect(200)
  ).text.split(/\r?\n/);
  const cells = Object.fromEntries(header.split(',').map((name, i) => [name, line.split(',')[i]]));
  const { probabilities } = (await predict('species', [rows[1]])).predictions[0];
  expect(cells).toMatchObject({ prediction: '0', prediction_label: 'Adelie' });
  for (const name of SPECIES) expect(Number(cells[`probability_${name}`])).toBe(probabilities[name]);
});

it('searches by log loss, ranks versions, and plots the confusion matrix', async () => {
  const searched = await service.train({
    ...base,
    params: {},
    search: { grid: { maxIter: [1, 40] } },
    promote: 'always',
  });
  expect(searched.search).toMatchObject({ metric: 'logLoss', winner: { params: { maxIter: 40 } } });
  const weak = await service.train({ ...base, params: { maxIter: 1, maxDepth: 0 }, promote: 'if-better' });
  expect(weak.promotion).toMatchObject({ promoted: false, metric: 'logLoss' });
  const { items } = (await service.http.get('/v1/models/species/leaderboard?metric=macroF1').expect(200))
    .body;
  expect(items.at(-1).version).toBe(weak.version);
  expect(items.at(-1).interval[1]).toBeLessThan(0);
  const plot = `/v1/models/species/versions/${version.version}/plots/confusion-matrix`;
  const { cells } = (await service.http.get(`${plot}.json`).expect(200)).body;
  expect(cells.filter(({ value }) => value > 0).map(({ x, y }) => x === y)).toEqual([true, true, true]);
  await service.http.get(`${plot}.svg`).expect(200);
});

it('compares the versions of a roll-out by the names of their classes, and follows drift by class', async () => {
  await service.upload('more-birds', birdsCsv(600, [...SPECIES, 'Aardvark']), { recipe: 'table' });
  const first = await service.train({ ...base, model: 'rolled' });
  const second = await service.train({ ...base, model: 'rolled', dataset: 'more-birds' });
  const rollout = { version: second.version, mode: 'shadow', share: 1 };
  await service.http
    .put('/v1/models/rolled/aliases/champion')
    .send({ version: first.version, rollout })
    .expect(200);
  await predict('rolled', new Array(300).fill(rows[0]));
  await eventually(async () => {
    const { agreement } = (await service.http.get('/v1/models/rolled/aliases/champion')).body;
    expect(agreement.rate).toBe(1);
    expect(agreement.meanAbsoluteDifference).toBeLessThan(0.1);
  });
  const { prediction } = (await service.http.get('/v1/models/rolled/versions/champion/drift').expect(200))
    .body;
  expect(prediction.status).toBe('drifted');
  expect(prediction.bins).toContainEqual(expect.objectContaining({ label: 'Gentoo', live: 1 }));
});

it("takes the taxi recipe's tip_class as classes, and hints at other whole numbers", async () => {
  await service.upload('trips');
  const training = { model: 'trips', dataset: 'trips', params: { maxIter: 5 } };
  const byClass = await service.train({ ...training, target: 'tip_class' });
  expect(byClass.task).toBe('multiclass');
  expect(byClass.metrics.cardOnly.macroF1).toBeGreaterThan(0);
  const byNumber = await service.train({ ...training, target: 'passenger_count' });
  expect(byNumber.task).toBe('regression');
  expect(byNumber.warnings).toContainEqual(expect.stringContaining('"task": "multiclass"'));
});

it.each([
  [{ threshold: 0.3 }, /"threshold" is for a target with two values/],
  [{ interval: 0.8 }, /no interval/],
  [{ target: 'bill', task: 'multiclass' }, /up to 256 classes/],
])('refuses %j', async (change, cause) => {
  const { body } = await service.http
    .post('/v1/trainings')
    .send({ ...base, ...change })
    .expect(400);
  expect(body.detail).toMatch(cause);
});
