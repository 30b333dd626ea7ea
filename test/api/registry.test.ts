import { eventually, startService, type Service } from '../support/service';

let service: Service;
beforeAll(async () => {
  service = await startService();
  const rows = (slope: number) =>
    Array.from({ length: 400 }, (_, i) => `${i % 20},${slope * (i % 20) + (i % 3) - 1}`);
  await service.upload('double', ['x,y', ...rows(2)].join('\n'), { recipe: 'table' });
  await service.upload('triple', ['x,y', ...rows(3)].join('\n'), { recipe: 'table' });
});
afterAll(() => service.stop());

const train = (model: string, extra = {}) =>
  service.train({ model, dataset: 'double', target: 'y', algorithm: 'linear-regression', ...extra });
const blunt = { params: { regParam: 5 } };
const versions = async (model: string, ...trainings: object[]) => {
  const made = [];
  for (const extra of trainings) made.push((await train(model, extra)).version);
  return made;
};
const predict = (model: string, version?: string) =>
  service.http
    .post(`/v1/models/${model}/predict`)
    .query({ version })
    .send({ rows: [{ x: 10 }] });
const answering = async (model: string, version?: string) =>
  (await predict(model, version).expect(200)).body.version;
const alias = (model: string, name = 'champion') => `/v1/models/${model}/aliases/${name}`;

describe('versions and aliases', () => {
  it('answers with the newest version as soon as its training has succeeded, until there is a champion', async () => {
    const [first] = await versions('a', {});
    expect(await answering('a')).toBe(first);
    const [second] = await versions('a', {});
    expect(await answering('a')).toBe(second);

    await service.http.put(alias('a')).send({ version: first }).expect(200);
    expect([await answering('a'), await answering('a', 'latest'), await answering('a', second)]).toEqual([
      first,
      second,
      second,
    ]);
    expect((await service.http.get('/v1/models/a')).body).toMatchObject({
      latest: second,
      aliases: { champion: first },
      ready: true,
      serving: first,
    });
    expect(
      (await service.http.get('/v1/models/a/versions')).body.items.map(({ version }) => version),
    ).toEqual([second, first]);

    await service.http.delete(alias('a')).expect(204);
    expect(await answering('a')).toBe(second);
  });

  it('refuses to delete what an alias points at, and stops serving what it has deleted', async () => {
    const [first, second] = await versions('b', {}, {});
    await service.http.put(alias('b', 'constructor')).send({ version: first }).expect(200);
    expect((await service.http.delete(`/v1/models/b/versions/${first}`).expect(409)).body.detail).toContain(
      '"constructor"',
    );
    await service.http.delete('/v1/models/b').expect(409);

    expect(await answering('b', second)).toBe(second);
    await service.http.delete(`/v1/models/b/versions/${second}`).expect(204);
    await predict('b', second).expect(404);
    expect(await answering('b')).toBe(first);
    await service.http.delete('/v1/models/b?force=true').expect(204);
    await predict('b').expect(404);
    expect((await service.http.get('/v1/models')).body.items.map(({ name }) => name)).not.toContain('b');
  });

  it('never leaves an alias on a version whose deletion raced with it', async () => {
    for (const version of await versions('race', {}, {}, {})) {
      const [moved, deleted] = await Promise.all([
        service.http.put(alias('race')).send({ version }),
        service.http.delete(`/v1/models/race/versions/${version}`),
      ]);
      expect([moved.status === 200, deleted.status === 204].filter(Boolean)).toHaveLength(1);
    }
  });

  it('honours If-Match, keeps a history and rolls back step by step', async () => {
    const [first, second, third] = await versions('c', {}, {}, {});
    const { etag } = (await service.http.put(alias('c')).send({ version: first })).headers;
    await service.http.put(alias('c')).set('If-Match', etag).send({ version: second }).expect(200);
    await service.http.put(alias('c')).set('If-Match', etag).send({ version: third }).expect(412);
    await service.http.put(alias('c')).send({ version: 'latest' }).expect(200);

    for (const expected of [second, first]) {
      await service.http.post(`${alias('c')}/rollback`).expect(200);
      expect(await answering('c')).toBe(expected);
    }
    await service.http.post(`${alias('c')}/rollback`).expect(409);
    const { items } = (await service.http.get(`${alias('c')}/history`)).body;
    expect(items.map(({ action, version }) => [action, version])).toEqual([
      ['rollback', first],
      ['rollback', second],
      ['set', third],
      ['set', second],
      ['set', first],
    ]);
  });

  it('keeps "latest" from being an alias', () =>
    service.http.put(alias('a', 'latest')).send({ version: 'latest' }).expect(400));
});

describe('roll-outs', () => {
  const agreementOf = async (model: string) => (await service.http.get(alias(model))).body.agreement;

  it('sends a share of the requests to a second version', async () => {
    const [old, candidate] = await versions('split', {}, {});
    await service.http
      .put(alias('split'))
      .send({ version: old, rollout: { version: candidate, share: 0.3 } })
      .expect(200);
    let answered = 0;
    for (let i = 0; i < 300; i++) answered += Number((await answering('split')) === candidate);
    // Six standard deviations either side of 90.
    expect(Math.abs(answered - 90)).toBeLessThan(48);
    await eventually(async () =>
      expect(await agreementOf('split')).toEqual({
        rows: answered,
        rate: 1,
        meanAbsoluteDifference: 0,
        failedRows: 0,
      }),
    );
  });

  it('shadows without answering, and reports how far apart the two are', async () => {
    const [old, shadow] = await versions('shadow', {}, { dataset: 'triple' });
    await service.http
      .put(alias('shadow'))
      .send({ version: old, rollout: { version: shadow, mode: 'shadow' } })
      .expect(200);
    for (let i = 0; i < 10; i++) expect(await answering('shadow')).toBe(old);
    await eventually(async () =>
      expect(await agreementOf('shadow')).toMatchObject({
        rows: 10,
        rate: 0,
        meanAbsoluteDifference: expect.closeTo(10, 0),
      }),
    );
    await service.http.delete(`/v1/models/shadow/versions/${shadow}`).expect(409);
  });

  it("reads a CSV body for the second version's features too", async () => {
    await service.upload(
      'wider',
      'x,z,y\n' + Array.from({ length: 40 }, (_, i) => `${i % 7},${i},${i}`).join('\n'),
      { recipe: 'table' },
    );
    const [old, wider] = await versions('wide', {}, { dataset: 'wider' });
    await service.http
      .put(alias('wide'))
      .send({ version: old, rollout: { version: wider, share: 1 } })
      .expect(200);
    const { body } = await service.http
      .post('/v1/models/wide/predict')
      .type('text/csv')
      .send('x,z\n1,30\n')
      .expect(200);
    expect(body).toMatchObject({ version: wider, predictions: [{ value: expect.closeTo(30, 3) }] });
  });

  it('answers from the first version when the second cannot read the rows', async () => {
    const [old, other] = await versions('unfit', {}, { target: 'x' });
    await service.http
      .put(alias('unfit'))
      .send({ version: old, rollout: { version: other, share: 1 } })
      .expect(200);
    expect(await answering('unfit')).toBe(old);
    await eventually(async () =>
      expect(await agreementOf('unfit')).toMatchObject({ rows: 0, failedRows: 1 }),
    );
  });
});

describe('comparing versions', () => {
  it('promotes a training only if it beats the champion on the same rows', async () => {
    const first = await train('p', { ...blunt, promote: 'if-better' });
    const better = await train('p', { promote: 'if-better' });
    const worse = await train('p', { ...blunt, promote: 'if-better' });
    expect([first, better, worse].map(({ promotion }) => promotion.promoted)).toEqual([true, true, false]);
    expect(worse.promotion).toMatchObject({
      champion: better.version,
      score: worse.metrics.test.rmse,
      championScore: better.metrics.test.rmse,
    });
    expect(await answering('p')).toBe(better.version);
    const forced = await train('p', { ...blunt, promote: 'always' });
    expect(await answering('p')).toBe(forced.version);
  });

  it('ranks the versions that met the same test rows, each with an interval on its difference', async () => {
    const [worse, best, otherRows] = await versions(
      'board',
      { ...blunt, promote: 'always' },
      {},
      { split: { seed: 1 } },
    );
    const { body } = await service.http.get('/v1/models/board/leaderboard').expect(200);
    expect(body).toMatchObject({ metric: 'rmse', reference: worse, notComparable: [otherRows] });
    expect(body.items).toMatchObject([
      { rank: 1, version: best },
      { rank: 2, version: worse, aliases: ['champion'], difference: 0 },
    ]);
    const [{ difference, interval }] = body.items;
    expect([interval[0] < difference, difference < interval[1], interval[1] < 0]).toEqual([true, true, true]);
    await service.http.get('/v1/models/board/leaderboard?metric=auc').expect(400);
  });

  it('evaluates a saved version on another dataset', async () => {
    await train('e');
    await service.upload('three', 'y,x\n21,10\n7,5\n,3\n', { recipe: 'table' });
    const evaluation = await service.result(
      service.http.post('/v1/models/e/evaluations').send({ dataset: 'three' }),
    );
    const { predictions } = (
      await service.http.post('/v1/models/e/predict').send({ rows: [{ x: 10 }, { x: 5 }] })
    ).body;
    const mae = (Math.abs(21 - predictions[0].value) + Math.abs(7 - predictions[1].value)) / 2;
    expect(evaluation.metrics.test).toMatchObject({ rows: 2, mae: expect.closeTo(mae, 12) });
    expect(evaluation.warnings).toEqual([expect.stringContaining('1 rows are left out')]);
  });

  it('evaluates taxi trips at a given threshold, with the baseline and the card-only figures', async () => {
    const { rows } = await service.upload('trips');
    await service.train({ model: 't', dataset: 'trips', target: 'tipped', algorithm: 'logistic-regression' });
    const { metrics, curves } = await service.result(
      service.http.post('/v1/models/t/evaluations').send({ dataset: 'trips', threshold: 1 }),
    );
    expect(metrics.test).toMatchObject({
      rows: rows.kept,
      threshold: 1,
      confusion: { truePositives: 0, falsePositives: 0 },
    });
    expect(metrics.baseline.auc).toBeGreaterThan(0.9);
    expect(metrics.cardOnly.auc).toBeLessThan(metrics.test.auc);
    expect(Object.keys(curves)).toEqual(
      Object.keys((await service.http.get('/v1/models/t/versions/latest/curves')).body),
    );
  });
});
