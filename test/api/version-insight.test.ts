import { startService, type Service } from '../support/service';

let service: Service;

/** The price is exactly 3 a unit of size, and 10 more in Bude. Two rows in three are in Ayr. */
const rows = Array.from({ length: 301 }, (_, size) => {
  const town = size % 3 === 1 ? 'Bude' : 'Ayr';
  const band = ['small', 'medium', 'large'][Math.min(2, Math.floor(size / 100))];
  return { size, town, floor: 1 + (size % 2), band, price: 3 * size + (town === 'Bude' ? 10 : 0) };
});
const csv = [Object.keys(rows[0]), ...rows.map((row) => Object.values(row))].join('\n');
const linear = { dataset: 'flats', target: 'price', algorithm: 'linear-regression', params: { regParam: 0 } };
const train = (model: string, features: string[], more = {}) =>
  service.train({ ...linear, model, features, ...more });
const get = async (path: string, query = {}) =>
  (await service.http.get(`/v1/${path}`).query(query).expect(200)).body;
const needs = (name: string) => expect.stringContaining(`This version needs "${name}"`);

beforeAll(async () => {
  service = await startService();
  await service.upload('flats', csv);
  await train('price', ['size', 'town'], { split: { testFraction: 0 } });
  await service.train({
    model: 'band',
    dataset: 'flats',
    target: 'band',
    features: ['size'],
    params: { maxIter: 20 },
  });
});
afterAll(() => service.stop());

it('names the task of each target, as a training then chooses it', async () => {
  const { items } = await get('datasets/flats/targets');
  expect(items).toContainEqual({ name: 'floor', task: 'binary', tasks: ['binary', 'regression'] });
  expect(items).toContainEqual({ name: 'band', task: 'multiclass', tasks: ['multiclass'] });
  const trained = await service.train({
    model: 'floor',
    dataset: 'flats',
    target: 'floor',
    params: { maxIter: 2 },
  });
  expect(trained.task).toBe('binary');
});

it('keeps a request that trains the same model again', async () => {
  const first = await get('models/price/versions/latest');
  const again = await service.train({ ...first.request, model: 'again' });
  expect(again.coefficients).toEqual(first.coefficients);
});

describe('a version that needs a new input', () => {
  it('is warned of when it is trained, imported, promoted or rolled back to', async () => {
    const narrow = await train('moves', ['size'], { promote: 'always' });
    const wide = await train('moves', ['size', 'town']);
    expect(wide.warnings).toContainEqual(needs('town'));
    const file = await get(`models/moves/versions/${wide.version}/export`, { format: 'json' });
    const imported = await service.result(service.http.post('/v1/models/moves/imports').send(file));
    expect(imported.warnings).toContainEqual(needs('town'));

    const champion = '/v1/models/moves/aliases/champion';
    const promote = async ({ version }) =>
      (await service.http.put(champion).send({ version }).expect(200)).body;
    expect((await promote(wide)).warnings).toEqual([needs('town')]);
    expect((await promote(narrow)).warnings).toBeUndefined();
    expect((await service.http.post(`${champion}/rollback`).expect(200)).body.warnings).toEqual([
      needs('town'),
    ]);
  });

  it('is not one that needs fewer', async () => {
    await train('shrinks', ['size', 'town']);
    expect((await train('shrinks', ['size'])).warnings.join()).not.toContain('needs');
  });
});

describe('a note', () => {
  const write = (note: unknown, ref = 'latest') =>
    service.http.put(`/v1/models/price/versions/${ref}/note`).send({ note });

  it('is shown with its version until it is emptied', async () => {
    await write('<b>Exact</b> fit').expect(200);
    expect((await get('models/price/versions')).items[0].note).toBe('<b>Exact</b> fit');
    await write('').expect(200);
    expect(await get('models/price/versions/latest')).not.toHaveProperty('note');
  });

  it('is short text, on a version that exists', async () => {
    await write('x'.repeat(2001)).expect(400);
    await write(3).expect(400);
    await write('a', '20200101T000000.000Z').expect(404);
  });
});

it('gives the median and the commonest level as a typical row', async () => {
  expect((await get('models/price/versions/latest/typical-row')).row).toEqual({ size: 150, town: 'Ayr' });
});

it('leaves a value out of the typical row if most rows had none', async () => {
  const lines = rows.map(
    ({ size, price }) => `${size},${size % 5 === 0 ? ['large', 'small'][size % 2] : ''},${price}`,
  );
  await service.upload('pools', ['size,pool,price', ...lines].join('\n'));
  await train('pools', ['size', 'pool'], { dataset: 'pools', split: { testFraction: 0 } });
  expect((await get('models/pools/versions/latest/typical-row')).row).toEqual({ size: 150, pool: null });
});

describe('partial dependence', () => {
  const path = (model: string) => `models/${model}/versions/latest/partial-dependence.json`;

  it('is the known line for a number, and the known step for a category', async () => {
    const { points } = (await get(path('price'), { feature: 'size' })).series[0];
    expect(points).toHaveLength(20);
    for (const { x, y } of points) expect(y).toBeCloseTo(3 * x + (10 * 100) / 301, 3);
    expect((await get(path('price'), { feature: 'town' })).bars).toEqual([
      { label: 'Ayr', value: expect.closeTo(450, 3) },
      { label: 'Bude', value: expect.closeTo(460, 3) },
    ]);
  });

  it('follows one class among several', async () => {
    const { points } = (await get(path('band'), { class: 'large' })).series[0];
    expect(points[0].y).toBeLessThan(0.2);
    expect(points.at(-1).y).toBeGreaterThan(0.8);
    await service.http.get(`/v1/${path('band')}?class=huge`).expect(400);
    await service.http.get(`/v1/${path('band')}?feature=town`).expect(400);
  });

  it('asks for a dataset once its own is gone', async () => {
    await service.upload('brief', csv);
    await train('orphan', ['size'], { dataset: 'brief' });
    await service.http.delete('/v1/datasets/brief').expect(204);
    expect((await service.http.get(`/v1/${path('orphan')}`).expect(409)).body.detail).toContain('?dataset=');
    expect((await get(path('orphan'), { dataset: 'flats' })).subtitle).toBe('Averaged over 301 rows');
  });
});

describe("a model's own OpenAPI document", () => {
  it('has its columns, types and levels', async () => {
    expect((await get('models/price/openapi.json')).components.schemas.Row).toEqual({
      type: 'object',
      properties: {
        size: { type: ['number', 'null'] },
        town: { type: ['string', 'null'], enum: ['Ayr', 'Bude', null] },
      },
      required: ['size', 'town'],
    });
  });

  it.each(['price', 'band'])('describes what %s answers to its example', async (model) => {
    const { paths, components } = await get(`models/${model}/openapi.json`);
    const [path] = Object.keys(paths);
    const { example } = paths[path].post.requestBody.content['application/json'];
    const { body } = await service.http.post(path).send(example).expect(200);
    expect(body.warnings).toEqual([]);
    expect(Object.keys(body.predictions[0]).sort()).toEqual(components.schemas.Prediction.required.sort());
  });
});

it('marks the models that start-up trains on generated trips, and what is derived from those trips', async () => {
  const fresh = await startService({ args: [] });
  try {
    expect((await fresh.http.get('/v1/models')).body.items).toMatchObject([
      { generated: true },
      { generated: true },
    ]);
    expect((await fresh.http.get('/v1/models/tipped/leaderboard')).body.items).toMatchObject([
      { generated: true },
    ]);
    const query = fresh.http
      .post('/v1/datasets?name=few')
      .send({ dataset: 'trips', sql: 'from data limit 9' });
    expect((await fresh.result(query)).generated).toBe(true);
    expect(await get('models/price')).not.toHaveProperty('generated');
  } finally {
    await fresh.stop();
  }
});
