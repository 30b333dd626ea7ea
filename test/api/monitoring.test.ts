import { startService, type Service } from '../support/service';

let service: Service;
let version: string;
beforeAll(async () => {
  service = await startService();
  const rows = Array.from({ length: 1000 }, (_, i) => `${i % 100},${i % 2 ? 'red' : 'blue'},${i % 100}`);
  await service.upload('d', ['x,colour,y', ...rows].join('\n'), { recipe: 'table' });
  ({ version } = await service.train({
    model: 'm',
    dataset: 'd',
    target: 'y',
    algorithm: 'linear-regression',
    split: { testFraction: 0 },
  }));
});
afterAll(() => service.stop());

const drift = async () => (await service.http.get('/v1/models/m/versions/latest/drift').expect(200)).body;

it('reports no index before there is traffic', async () => {
  expect((await drift()).features).toMatchObject([{ psi: null, status: 'too-few-rows' }, { psi: null }]);
});

it('gives the population stability index of each feature', async () => {
  const rows = Array.from({ length: 1000 }, (_, i) => ({ x: i % 100, colour: i < 900 ? 'red' : 'blue' }));
  await service.http.post('/v1/models/m/predict').send({ rows }).expect(200);
  const byHand = (0.9 - 0.5) * Math.log(0.9 / 0.5) + (0.1 - 0.5) * Math.log(0.1 / 0.5);
  expect(await drift()).toMatchObject({
    rows: 1000,
    features: [
      { name: 'x', psi: 0, status: 'stable' },
      { name: 'colour', psi: expect.closeTo(byHand, 10), status: 'drifted' },
    ],
    prediction: { status: 'stable' },
  });
});

it("exposes metrics whose labels hold no caller's text", async () => {
  await service.http
    .post('/v1/models/m/predict')
    .send({ rows: [{ x: null, colour: 'red' }] })
    .expect(200);
  await service.http.post('/v1/models/made-up/predict').send({ rows: [] }).expect(404);
  await service.http.get('/v1/made-up').expect(404);
  const { text } = await service.http.get('/metrics').expect('content-type', /^text\/plain/);
  const labels = `model="m",version="${version}"`;
  expect(text.split('\n')).toEqual(
    expect.arrayContaining([
      `tipjar_predictions_total{${labels}} 1001`,
      `tipjar_prediction_warnings_total{${labels}} 1`,
      'tipjar_http_request_duration_seconds_count{method="POST",route="/v1/models/:name/predict",status="200"} 2',
      'tipjar_job_duration_seconds_count{kind="training",state="succeeded"} 1',
      'tipjar_jobs{state="queued"} 0',
      'tipjar_storage_errors_total 0',
      expect.stringContaining(`tipjar_feature_drift_psi{${labels},feature="colour"} 0.8`),
    ]),
  );
  expect(text).not.toContain('made-up');
});

it('is live and ready', async () => {
  await service.http.get('/health/live').expect(200, { status: 'live' });
  await service.http
    .get('/health/ready')
    .expect(200, { status: 'ready', storage: 'up', models: [{ name: 'm', ready: true, version }] });
});
