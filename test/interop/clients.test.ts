import type { Row } from '../../src/model/row-source';
import { expectAgreement, type Outputs, predict } from '../support/outputs';
import { describeRealData } from '../support/real-data';
import { hardRows, runOnnx } from './onnx-rows';
import { ask, SETUP_MS } from './python';
import { startWithTrips, type TripService } from './real-trips';

/** None is derived from another: the recipe would then recompute it when a test changes its source, and ONNX would not. */
const features = [
  ...['payment_type', 'vendor_id', 'rate_code', 'pickup_hour', 'weekday'],
  ...['passenger_count', 'trip_time_in_secs', 'trip_distance', 'fare_amount'],
];
const amount = { target: 'tip_amount' };
const tipped = { target: 'tipped' };
const trainings = {
  linear: { ...amount, algorithm: 'linear-regression', interval: 0.8 },
  logistic: { ...tipped, algorithm: 'logistic-regression' },
  'tree-amount': { ...amount, algorithm: 'decision-tree' },
  'tree-tipped': { ...tipped, algorithm: 'decision-tree' },
  'forest-amount': { ...amount, algorithm: 'random-forest', params: { numTrees: 10, maxDepth: 8 } },
  'forest-tipped': { ...tipped, algorithm: 'random-forest', params: { numTrees: 10, maxDepth: 8 } },
  'boosted-amount': { ...amount, algorithm: 'gradient-boosting', params: { maxIter: 30 }, interval: 0.8 },
  'boosted-tipped': { ...tipped, algorithm: 'gradient-boosting', params: { maxIter: 30 } },
};
const models = Object.keys(trainings);

jest.setTimeout(SETUP_MS);

describeRealData('models trained on real trips', () => {
  let service: TripService;
  let trips: Row[];

  beforeAll(async () => {
    service = await startWithTrips();
    trips = await service.trips(features.join());
    for (const [model, training] of Object.entries(trainings)) {
      await service.train({ model, dataset: 'trips', features, categorical: ['weekday'], ...training });
    }
  });
  afterAll(() => service?.stop());

  describe('in ONNX Runtime', () => {
    let cases: { onnx: Buffer; rows: Row[] }[];
    let answers: Outputs[];

    beforeAll(async () => {
      const exported = async (model: string, format: string) =>
        (await service.http.get(`/v1/models/${model}/versions/latest/export`).query({ format }).expect(200))
          .body;
      cases = await Promise.all(
        models.map(async (model) => ({
          onnx: await exported(model, 'onnx'),
          rows: [...trips, ...hardRows(await exported(model, 'json'), trips)],
        })),
      );
      answers = await runOnnx(cases);
    });

    it('cover every algorithm', async () => {
      const { items } = (await service.http.get('/v1/algorithms')).body;
      const covered = new Set(Object.values(trainings).map(({ algorithm }) => algorithm));
      expect(covered).toEqual(new Set(items.map(({ name }: { name: string }) => name)));
    });

    it.each(models)(
      'agree to 1e-5 on real rows, thresholds, missing values and unseen categories: %s',
      async (model) => {
        const position = models.indexOf(model);
        expectAgreement(await predict(service, model, cases[position].rows), answers[position], 1e-5);
      },
    );
  });

  it("give Triton's client and MLServer's codecs the numbers of predict", async () => {
    const complete = trips.slice(0, 3000);
    const rows = [...complete, ...features.map((name) => ({ ...trips[0], [name]: null }))];
    const questions = [];
    for (const model of ['boosted-amount', 'logistic']) {
      const { version } = (await service.http.get(`/v1/models/${model}`)).body;
      questions.push({ address: new URL(service.url).host, model, version, rows });
    }
    const answers = await ask<unknown[]>('clients', 'call_server.py', questions);
    for (const [position, { model, version }] of questions.entries()) {
      const expected = await predict(service, model, rows);
      expect(answers[position]).toEqual({
        triton: {
          health: [true, true, true],
          absentModelIsReady: false,
          server: expect.objectContaining({ name: 'tipjar', extensions: ['binary_tensor_data'] }),
          metadata: expect.objectContaining({ name: model, versions: [version] }),
          binary: expected,
          compressed: expected,
          json: { value: expected.value.slice(0, complete.length) },
          id: 'r-1',
          refusal: { status: '400', message: expect.stringContaining('"payment_type" was not sent') },
        },
        mlserver: { inputs: features, pandas: expected, numpy: { value: expected.value } },
      });
    }
  });
});
