import { readFileSync } from 'node:fs';
import { splitRows } from '../../src/jobs/training/split-rows';
import { createRandom } from '../../src/ml/random';
import type { BlobStore } from '../../src/storage/blob-store';
import storedDrift from '../fixtures/drift-v1.json';
import { startAzurite, type TestAzurite } from '../support/azurite';
import { describeRealData, realData } from '../support/real-data';
import { eventually, startService, trip, type Service } from '../support/service';

let azurite: TestAzurite;
let store: BlobStore;
let service: Service;

type Row = Record<string, unknown>;
const start = () =>
  startService({
    env: { AZURE_STORAGE_CONNECTION_STRING: azurite.connectionString, TIPJAR_PREDICTION_LOG: 'true' },
  });
const csv = (rows: Row[]) =>
  [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => cells.join()).join('\n');
const get = async (path: string, on = service) => (await on.http.get(`/v1/models/${path}`).expect(200)).body;
const post = async (path: string, rows: Row[], on = service) =>
  (await on.http.post(`/v1/models/${path}`).send({ rows }).expect(200)).body;
const train = (model: string, more = {}) =>
  service.train({
    model,
    dataset: 'shop',
    target: 'y',
    features: ['x'],
    algorithm: 'linear-regression',
    ...more,
  });
const classify = (model: string, more = {}) =>
  train(model, { target: 'kind', algorithm: 'logistic-regression', ...more });

/** Generated rows, a day apart from `firstDay` on. */
function generate(length: number, seed: number, firstDay = 0, kinds = ['bus', 'car', 'van']) {
  const random = createRandom(seed);
  return Array.from({ length }, (_, i) => {
    const x = Math.round(1e6 * random()) / 1e6;
    return {
      x,
      noise: random().toFixed(6),
      day: new Date(Date.UTC(2020, 0, 1 + firstDay + i)).toISOString().slice(0, 10),
      shop: `shop ${Math.floor(500 * random())}`,
      flag: Number(random() < 0.95),
      y: Math.round(1000 * (10 + 10 * x + 2 * random())) / 1000,
      kind: kinds[Math.floor(kinds.length * x)],
    };
  });
}
const shop = generate(1000, 1);
const withIds = <Given extends Row>(rows: Given[]) => rows.map((row, i) => ({ ...row, prediction_id: i }));
async function predictAndReport(model: string, rows: Row[]) {
  const { predictions } = await post(`${model}/predict`, withIds(rows));
  return { predictions, receipt: await post(`${model}/outcomes`, withIds(rows)) };
}

beforeAll(async () => {
  azurite = await startAzurite();
  ({ store } = await azurite.open({ TIPJAR_CONTAINER: 'tipjar' }));
  service = await start();
  await service.upload('shop', csv(shop), { recipe: 'table' });
});
afterAll(async () => {
  await service.stop();
  await azurite.close();
});

describe('live accuracy', () => {
  it('stays worse when one of the doubled outcomes is a million, and says which checks failed', async () => {
    await train('doubled', { interval: 0.8 });
    const rows = generate(200, 2);
    await predictAndReport('doubled', rows);
    expect((await get('doubled/performance')).items[0].status).toBe('as-tested');
    await post('doubled/outcomes', withIds(rows.map(({ y }, i) => ({ y: i === 0 ? 1e6 : 2 * y }))));
    const [{ status, checks }] = (await get('doubled/performance')).items;
    expect(status).toBe('worse');
    expect(checks).toMatchObject(
      ['loss', 'typical-loss', 'bias', 'coverage'].map((check) => ({ check, status: 'worse' })),
    );
    expect(checks[2].difference).toBeCloseTo(-16, 0);
  });

  it('counts the outcomes of a class that the model lacks as errors, and names them', async () => {
    await classify('vehicles');
    const rows = ['van', 'van', 'Van', 'tram'].map((kind) => ({ x: 0.99, kind }));
    const { receipt } = await predictAndReport('vehicles', rows);
    expect(receipt.warnings).toEqual([expect.stringMatching(/no class "Van".*"tram"/)]);
    expect((await get('vehicles/performance')).items).toMatchObject([
      { outcomes: 4, unknownClasses: 2, metrics: { accuracy: 0.5 } },
    ]);
  });

  it('matches an id that was written as a float on either side, and shows those that match nothing', async () => {
    await train('ids');
    await post(
      'ids/predict',
      [1050, '7.0', 'a.0', 12].map((prediction_id) => ({ prediction_id, x: 0 })),
    );
    await service.http
      .post('/v1/models/ids/outcomes')
      .type('text/csv')
      .send('prediction_id,y\n1050.0,1\n7,1\na,1\n12.5,1')
      .expect(200);
    expect(await get('ids/performance')).toMatchObject({
      items: [{ outcomes: 2 }],
      unmatchedOutcomes: 2,
      unmatchedExamples: ['12.5', 'a'],
    });
  });

  it('lists a champion that is older than the newest 100 versions', async () => {
    const { version } = await train('old', { promote: 'always' });
    await predictAndReport('old', generate(5, 2));
    const manifest = JSON.parse((await store.read(`registry/versions/old/${version}.json`)).body.toString());
    for (let i = 100; i <= 200; i++) {
      const later = `20990101T000000.${i}Z`;
      await store.create(
        `registry/versions/old/${later}.json`,
        JSON.stringify({ ...manifest, version: later }),
      );
    }
    expect((await get('old/performance')).items).toMatchObject([{ version, outcomes: 5 }]);
  });

  it("measures, compares and ranks by the model's own loss", async () => {
    const { version } = await train('gamma', { loss: 'gamma' });
    const other = await train('gamma', { features: ['noise'] });
    await service.http
      .put('/v1/models/gamma/aliases/champion')
      .send({ version, rollout: { version: other.version, mode: 'shadow' } })
      .expect(200);
    const rows = generate(100, 3);
    const { predictions } = await predictAndReport('gamma', rows);
    const deviance = (means: number[]) =>
      rows.reduce((sum, { y }, i) => sum + 2 * (Math.log(means[i] / y) + y / means[i] - 1), 0) / 100;
    const own = deviance(predictions.map(({ value }) => value));
    const plain = deviance(Array(100).fill(rows.reduce((sum, { y }) => sum + y, 0) / 100));
    const { items, rollout } = await get('gamma/performance');
    const metrics = {
      deviance: expect.closeTo(own, 9),
      devianceExplained: expect.closeTo(1 - own / plain, 9),
    };
    expect(items[1]).toMatchObject({ status: 'as-tested', metrics, days: [{ metrics }] });
    expect(rollout).toMatchObject({ metric: 'deviance', score: metrics.deviance });
    const board = await get('gamma/leaderboard');
    expect(board).toMatchObject({ metric: 'deviance', items: [{ version }, { version: other.version }] });
    expect(board.items[1].interval[0]).toBeGreaterThan(0);
  });

  it("judges the tips route by the intervals that it answered, and keeps one model's outcomes to that model", async () => {
    await service.upload('trips', undefined, { recipe: 'taxi' });
    const common = { dataset: 'trips', params: { maxIter: 5 } };
    await service.train({ ...common, model: 'tipped', target: 'tipped' });
    await service.train({ ...common, model: 'tip-amount', target: 'tip_amount', interval: 0.8 });
    const trips = Array.from({ length: 40 }, (_, i) => ({ ...trip, fare_amount: 5 + i }));
    const tips = (await service.http.post('/v1/tips/predict').send(trips).expect(200)).body;
    const onTheEnds = tips.map(({ prediction_id, interval }, i) => ({
      prediction_id,
      tip_amount: interval[i % 2],
    }));
    expect((await post('tip-amount/outcomes', onTheEnds)).models).toEqual(['tip-amount']);
    expect((await get('tip-amount/performance')).items[0].coverage).toBe(1);
    expect(await get('tipped/performance')).toMatchObject({ items: [{ outcomes: 0 }], unmatchedOutcomes: 0 });
  });

  it('makes a dataset of a window of the log', async () => {
    await train('window');
    const rows = withIds(generate(30, 4));
    await post('window/predict', rows.slice(0, 10));
    await post('window/outcomes', rows);
    const edge = new Date().toISOString();
    await post('window/predict', rows.slice(10));
    const kept = async (name: string, body: object) =>
      (await service.result(service.http.post('/v1/datasets').query({ name }).send(body))).rows.kept;
    expect(await kept('before', { predictions: 'window', to: edge })).toBe(10);
    expect(await kept('after', { from: edge, predictions: 'window' })).toBe(20);
    await expect(kept('never', { predictions: 'window', to: '2000-01-01' })).rejects.toThrow(
      /in that window/,
    );
    await expect(kept('never', { predictions: 'window', to: 'May' })).rejects.toThrow(/400.*must be a date/);
  });
});

describe('drift', () => {
  const features = ['x', 'day', 'shop', 'flag'];
  const drift = (model: string, on = service) => get(`${model}/versions/latest/drift`, on);
  const changed = (report) =>
    report.features.filter(({ status }) => status !== 'stable').map(({ name }) => name);

  it.each([
    ['shuffled', {}],
    ['for-later', { time: 'day' }],
  ])('finds none in later dates and in 500 shops, for the model %s', async (model, more) => {
    await train(model, { features, ...more });
    await post(`${model}/predict`, generate(1000, 5, 1000));
    const report = await drift(model);
    expect([report.features.map(({ name }) => name), changed(report)]).toEqual([features, []]);
    expect(report.features[1].bins[0].label).toMatch(/^≤ 2020-\d\d-\d\d$/);
  });

  it('gives batch scorings a figure of their own', async () => {
    const rows = generate(600, 6).map((row, i) => ({
      ...row,
      flag: Number(i % 5 === 0),
      x: i === 0 ? 'lots' : row.x,
    }));
    await service.result(service.http.post('/v1/models/shuffled/scorings').type('text/csv').send(csv(rows)));
    const report = await drift('shuffled');
    expect([report.rows, changed(report), report.batch.rows, changed(report.batch)]).toEqual([
      1000,
      [],
      599,
      ['flag'],
    ]);
    expect((await service.http.get('/metrics')).text).toMatch(
      /^tipjar_drifted\{model="shuffled".*traffic="batch"\} 1$/m,
    );
  });

  it('counts and logs no row of a request that is refused', async () => {
    await train('refused');
    await service.http
      .post('/v1/models/refused/predict')
      .send({ rows: [{ x: 1 }, { x: 'lots' }] })
      .expect(400);
    const inputs = [{ name: 'x', datatype: 'FP64', shape: [1], data: [1] }];
    await service.http
      .post('/v2/models/refused/infer')
      .send({ inputs, outputs: [{ name: 'absent' }] })
      .expect(400);
    expect([(await drift('refused')).rows, (await get('refused/performance')).items]).toEqual([0, []]);
  });

  it('is the same on every replica, and outlasts the one that counted', async () => {
    await train('shared');
    const replica = await start();
    try {
      await post('shared/predict', generate(150, 7));
      await post('shared/predict', generate(100, 8), replica);
      await eventually(async () => expect((await drift('shared', replica)).rows).toBe(250));
      expect(await drift('shared')).toEqual(await drift('shared', replica));
      await post('shared/predict', generate(7, 9), replica);
    } finally {
      await replica.stop();
    }
    expect((await drift('shared')).rows).toBe(257);
  });

  it('reads stored counts of format 1, and deletes them with their version', async () => {
    const { version } = await train('stored');
    const blob = `models/stored/${version}/drift.json`;
    await store.create(blob, JSON.stringify(storedDrift));
    const { rows, features, batch } = await drift('stored');
    expect([rows, features[0].bins[0].live, batch.rows]).toEqual([4, 0.75, 2]);
    await service.http.delete('/v1/models/stored').expect(204);
    expect(await store.exists(blob)).toBe(false);
  });
});

describe('if-better', () => {
  const promote = 'if-better';
  const testRowsOf = (length: number, seed = 1234) => [
    ...splitRows({ seed, sampleFraction: 1 }, new Float64Array(length), undefined).test,
  ];
  const memoriser = {
    algorithm: 'decision-tree',
    params: { maxDepth: 30 },
    features: ['x', 'noise'],
    promote: 'always',
  };

  it('does not promote on a difference that is chance, and gives its interval', async () => {
    const promotions = [];
    for (const [first, second] of [
      [['x'], ['x', 'noise']],
      [['x', 'noise'], ['x']],
    ]) {
      await train('chance', { features: first, promote: 'always' });
      promotions.push((await train('chance', { features: second, promote })).promotion);
    }
    const ahead = promotions.find(({ score, championScore }) => score < championScore);
    expect(ahead).toMatchObject({ promoted: false, reason: expect.stringContaining('chance') });
    expect(ahead.interval.map(Math.sign)).toEqual([-1, 1]);
  });

  it('leaves out the rows that a champion with another split was fitted on', async () => {
    await train('seeds', { ...memoriser, split: { seed: 1 } });
    const theirs = testRowsOf(1000, 1);
    const unseen = testRowsOf(1000).filter((row) => theirs.includes(row));
    expect((await train('seeds', { promote })).promotion).toMatchObject({
      promoted: true,
      rows: unseen.length,
    });
  });

  it("finds the champion's rows in another dataset, wherever they are", async () => {
    await service.upload('grown', csv([...generate(400, 10), ...shop.toReversed()]), { recipe: 'table' });
    await train('grown', { ...memoriser, split: { testFraction: 0 } });
    const rows = testRowsOf(1400).filter((row) => row < 400).length;
    expect((await train('grown', { dataset: 'grown', promote })).promotion).toMatchObject({
      promoted: true,
      rows,
    });
  });

  it('knows that a champion for later rows was fitted on all of its own, even once its dataset is gone', async () => {
    await service.upload('first-days', csv(shop.slice(0, 900)), { recipe: 'table' });
    const later = { time: 'day', dataset: 'first-days' };
    await train('later', { ...later, features: ['noise'], promote: 'always' });
    expect((await train('later', { ...later, promote })).promotion).toMatchObject({
      promoted: false,
      rows: 0,
    });
    await service.http.delete('/v1/datasets/first-days').expect(204);
    expect((await train('later', { time: 'day', promote })).promotion).toMatchObject({
      promoted: true,
      rows: 100,
    });
  });

  it.each([
    ['more', ['bus', 'car', 'tram', 'van']],
    ['fewer', ['bus', 'van']],
  ])('compares a version that has %s classes', async (name, kinds) => {
    await service.upload(name, csv(generate(400, 11, 0, kinds)), { recipe: 'table' });
    await classify(name, { promote: 'always' });
    const { promotion, metrics } = await classify(name, { dataset: name, promote });
    expect(promotion).toMatchObject({
      promoted: true,
      metric: 'logLoss',
      score: expect.closeTo(metrics.test.logLoss, 9),
    });
  });
});

describeRealData("January 2019's tip model", () => {
  it("is as tested on its own test rows, and worse on February's trips", async () => {
    const rowsOf = async (name: string, month: string) => {
      await service.upload(name, readFileSync(realData('taxi/2019-yellow', `2019-${month}.csv`)), {
        recipe: 'taxi',
      });
      const [header, ...lines] = (await service.http.get(`/v1/datasets/${name}/download`).expect(200)).text
        .trim()
        .split('\n');
      return [`prediction_id,${header}`, ...lines.map((line, row) => `${name}-${row},${line}`)];
    };
    const [[header, ...january], february] = [await rowsOf('january', '01'), await rowsOf('february', '02')];
    const { metrics } = await service.train({
      model: 'real',
      dataset: 'january',
      target: 'tip_amount',
      interval: 0.8,
    });
    const judge = async (lines: string[]) => {
      const from = new Date().toISOString();
      for (const route of ['predict', 'outcomes'])
        await service.http
          .post(`/v1/models/real/${route}`)
          .type('text/csv')
          .send(lines.join('\n'))
          .expect(200);
      return (await get(`real/performance?from=${from}`)).items[0];
    };
    const { test } = splitRows(
      { seed: 1234, sampleFraction: 1 },
      new Float64Array(january.length),
      undefined,
    );
    const own = await judge([header, ...Array.from(test, (row) => january[row])]);
    expect(own).toMatchObject({
      status: 'as-tested',
      metrics: { rmse: expect.closeTo(metrics.test.rmse, 6) },
    });
    expect(
      (await get('real/versions/latest/drift')).features.filter(({ status }) => status !== 'stable'),
    ).toEqual([]);
    const later = await judge(february);
    expect(later.status).toBe('worse');
  });
});
