import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expectAgreement, predict } from '../support/outputs';
import { describeRealData } from '../support/real-data';
import { sparkCases, type SparkExpectations } from '../support/spark-cases';
import type { Environment } from '../support/python-env';
import { python, SETUP_MS } from './python';
import { startWithTrips, type TripService } from './real-trips';

const columns =
  'payment_type, vendor_id, rate_code::INTEGER AS rate_code, weekday, passenger_count, pickup_hour, trip_distance, fare_amount, tip_amount';

/** Each version of Spark has a test file of its own, so that the two run side by side. */
export function describePipelines(environment: Environment, version: RegExp): void {
  describeRealData(`a pipeline that ${environment} fitted on real trips`, () => {
    let service: TripService;
    let spark: SparkExpectations;

    beforeAll(async () => {
      service = await startWithTrips();
      const trips = join(service.folder, 'trips.json');
      await writeFile(trips, JSON.stringify(await service.trips(columns)));
      await python(environment, [join(__dirname, 'save_pipelines.py'), service.folder, trips]);
      spark = JSON.parse(await readFile(join(service.folder, 'expected.json'), 'utf8'));
      expect(spark.sparkVersion).toMatch(version);
    }, SETUP_MS);
    afterAll(() => service?.stop());

    it.each(sparkCases)("agrees with Spark's transform to 1e-9: %s", async (name) => {
      const zip = await readFile(join(service.folder, `${name}.zip`));
      await service.result(service.http.post(`/v1/models/${name}/imports`).send(zip));
      const { threshold } = (await service.http.get(`/v1/models/${name}/versions/latest/export`)).body;
      const rows = spark.rows.slice(0, spark.cases[name].value.length);
      expect(rows.length).toBeGreaterThanOrEqual(10_000);
      expectAgreement(await predict(service, name, rows), spark.cases[name], 1e-9, threshold);
    });
  });
}
