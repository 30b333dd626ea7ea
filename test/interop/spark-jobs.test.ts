import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { readdirSync } from 'node:fs';
import { parquetRelation } from '../../src/data/tables/sql';
import { expectAgreement, predict } from '../support/outputs';
import { describeRealData } from '../support/real-data';
import { ask, root, SETUP_MS } from './python';
import { startWithTrips, type TripService } from './real-trips';

const features = ['payment_type', 'rate_code', 'weekday', 'trip_distance', 'fare_amount'];

describeRealData('the jobs in spark/, on a local cluster', () => {
  let service: TripService;
  let run: { printed: string[]; tasks: number[]; values: number[] };
  const inFolder = (name: string) => join(service.folder, name);

  beforeAll(async () => {
    service = await startWithTrips();
    await service.train({
      model: 'tips',
      dataset: 'trips',
      target: 'tip_amount',
      categorical: ['weekday'],
      interval: 0.8,
      params: { maxIter: 30 },
    });
    await writeFile(
      inFolder('tips.onnx'),
      (await service.http.get('/v1/models/tips/versions/latest/export?format=onnx').expect(200)).body,
    );
    const [data, pipeline] = [service.parquet, inFolder('pipeline')];
    const training = [
      '--target',
      'tip_amount',
      '--features',
      ...features,
      '--categorical',
      'weekday',
      '--params',
      '{"maxIter": 2, "maxDepth": 4}',
    ];
    const jobs = [
      [join(root, 'spark/train.py'), data, pipeline, ...training],
      [join(root, 'spark/score.py'), inFolder('tips.onnx'), data, inFolder('scored')],
    ];
    run = await ask('spark4', 'run_spark_jobs.py', { jobs, pipeline, data });
  }, SETUP_MS);
  afterAll(() => service?.stop());

  it('run tasks on two executors', () => {
    expect(run.tasks.map((count) => count > 0)).toEqual([true, true]);
  });

  it("train a pipeline on a dataset's Parquet, which tipjar imports from Blob storage", async () => {
    const [{ deviation }] = await service.trips('stddev(tip_amount) AS deviation');
    const report = JSON.parse(run.printed[0]);
    expect(report).toMatchObject({ rows: 10_002, dropped: 0 });
    expect(report.rmse).toBeLessThan(0.8 * Number(deviation));

    for (const entry of readdirSync(inFolder('pipeline'), { recursive: true, withFileTypes: true })) {
      const path = join(entry.parentPath, entry.name);
      if (entry.isFile())
        await service.store.uploadFile(path.slice(service.folder.length + 1).replaceAll('\\', '/'), path);
    }
    await service.result(
      service.http.post('/v1/models/from-spark/imports?recipe=taxi').send({ blobs: ['pipeline'] }),
    );
    expectAgreement(
      await predict(service, 'from-spark', await service.trips(features.join())),
      { value: run.values },
      1e-9,
    );
  });

  it("score a dataset as tipjar's batch scoring does", async () => {
    const { location } = await service.result(
      service.http.post('/v1/models/tips/scorings').send({ dataset: 'trips', format: 'parquet' }),
    );
    const [part] = readdirSync(inFolder('scored')).filter((name) => name.endsWith('.parquet'));
    const [ours, theirs] = await Promise.all(
      [await service.download(location, 'ours.parquet'), join(inFolder('scored'), part)].map(async (path) => {
        const names = ['fare_amount', 'prediction', 'prediction_low', 'prediction_high'];
        const rows = await service.select(`SELECT ${names.join()} FROM ${parquetRelation(path)}`);
        return Object.fromEntries(
          names.map((name) => [name, rows.map((row) => (row[name] ?? NaN) as number)]),
        );
      }),
    );
    expect(theirs.prediction).toHaveLength(10_002);
    expectAgreement(ours, theirs, 1e-5);
  });
});
