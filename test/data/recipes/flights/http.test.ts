import { createRandom } from '../../../../src/ml/random';
import { describeRealData, realData } from '../../../support/real-data';
import { isLong } from '../../../support/long';
import { type Service, startService } from '../../../support/service';
import { csvOf } from '../../../support/tables';
import { flightHeader, lines, stationMap, weatherHeader } from './samples';

let service: Service;
beforeAll(async () => {
  service = await startService();
});
afterAll(() => service.stop());

function upload(name: string, files: Record<string, string | Buffer>) {
  const request = service.http.post('/v1/datasets').query({ name, recipe: 'flights' });
  for (const [role, file] of Object.entries(files)) void request.attach(role, file, `${role}.csv`);
  return service.result(request);
}

const predict = (model: string, ...rows: object[]) =>
  service.http.post(`/v1/models/${model}/predict`).send({ rows });

describe('generated flights over HTTP', () => {
  const training = { dataset: 'generated', target: 'arr_del15', algorithm: 'logistic-regression' };
  const flight = {
    ...{ year: 2012, month: 1, day_of_month: 5, day_of_week: 4, carrier: 'UA', origin: 'JFK', dest: 'LAX' },
    ...{ crs_dep_time: 905, crs_arr_time: 1230, origin_dry_bulb_celsius: -5 },
  };
  let version;

  // Flights are mostly late on the days of frost, which differ from year to year.
  beforeAll(async () => {
    const random = createRandom(1);
    const days = Array.from({ length: 84 }, (_, i) => ({
      date: `${2011 + (i % 3)}-01-${String(1 + Math.floor(i / 3)).padStart(2, '0')}`,
      frost: random() < 0.4,
    }));
    const row = (i: number) => {
      const { date, frost } = days[i % days.length];
      const late = Number(random() < (frost ? 0.9 : 0.1));
      return `${date},${random() < 0.5 ? 'UA' : 'AA'},JFK,LAX,09${10 + (i % 47)},1230,${late},${30 * late}`;
    };
    await upload('generated', {
      flights: Buffer.from(csvOf(`${flightHeader},DEP_DELAY`, row, 2520)),
      weather: Buffer.from(
        lines(weatherHeader, ...days.map(({ date, frost }) => `94789,${date},0851,${frost ? -5 : 8}`)),
      ),
      stations: Buffer.from(stationMap),
    });
    version = await service.train({ ...training, model: 'late', split: { column: 'year', testFrom: 2013 } });
  });

  it('are tested on the last year, without the features that are empty or constant', () => {
    expect(version.split).toMatchObject({ trainingRows: 1680, testRows: 840 });
    expect(version.metrics.test.auc).toBeGreaterThan(0.8);
    expect(version.warnings.join(' ')).toMatch(/"dest_altimeter".*"origin" is left out: it is constant/);
  });

  it("give one flight the same answer in BTS's names and spellings", async () => {
    const weather = { DryBulbCelsiusOrigin: '-5.0s' };
    const { body } = await predict(
      'late',
      flight,
      { FL_DATE: '1/5/2012 12:00:00 AM', OP_UNIQUE_CARRIER: 'UA', CRS_DEP_TIME: '0905', ...weather },
      { FlightDate: 20120105, Reporting_Airline: 'ua', CRSDepTime: '9:05', DayOfWeek: 7, ...weather },
      {
        Year: 2012,
        Month: '01',
        DayofMonth: 5,
        CARRIER: 'UA',
        UNIQUE_CARRIER: 'UA',
        CRSDepTime: 905,
        ...weather,
      },
      { ...flight, origin_dry_bulb_celsius: 8 },
    );
    const [frosty, ...others] = body.predictions;
    expect([body.warnings, frosty.value, others.pop().value]).toEqual([[], 1, 0]);
    expect(others).toEqual([frosty, frosty, frosty]);
  });

  it('name a time that no clock shows, and weather that was not sent', async () => {
    const { status, body } = await predict(
      'late',
      { ...flight, crs_dep_time: 975 },
      { ...flight, origin_dry_bulb_celsius: undefined },
    );
    expect(status).toBe(400);
    expect(body.errors.map(({ field }) => field)).toEqual(['crs_dep_time', 'origin_dry_bulb_celsius']);
  });

  it('refuse a feature that is known only after departure', async () => {
    const { status, body } = await service.http
      .post('/v1/trainings')
      .send({ ...training, model: 'leaky', features: ['dep_delay'] });
    expect([status, body.detail]).toEqual([
      400,
      expect.stringContaining('"dep_delay" gives "arr_del15" away'),
    ]);
  });
});

describeRealData("New York's flights of 2013", () => {
  const training = { dataset: 'nyc', target: 'arr_del15' };
  let dataset;
  beforeAll(async () => {
    const path = (name: string) => realData('flights', 'nyc-2013', name);
    dataset = await upload('nyc', {
      flights: path('flights.csv.gz'),
      weather: path('weather.csv'),
      stations: path('stations.csv'),
    });
  });

  it('give the counts and the mean temperature that pandas gives', () => {
    expect(dataset.rows).toMatchObject({ read: 328_521, kept: 327_346 });
    expect(dataset.matched).toEqual({ origin: 325_819 / 327_346, dest: 0 });
    expect(dataset.columns.find(({ name }) => name === 'origin_dry_bulb_celsius').mean).toBeCloseTo(
      13.893,
      3,
    );
  });

  // Boosting by default fits many models to these rows, which takes a minute.
  it.each(['logistic-regression', ...(isLong ? ['gradient-boosting'] : [])])(
    'reach an AUC of 0.72 by %s, and predict a flight',
    async (algorithm) => {
      const { metrics } = await service.train({ ...training, model: algorithm, algorithm });
      expect(metrics.test.auc).toBeGreaterThanOrEqual(0.72);
      const flight = {
        ...{
          FL_DATE: '2013-07-10',
          OP_UNIQUE_CARRIER: 'UA',
          ORIGIN: 'EWR',
          DEST: 'ORD',
          origin_altimeter: 29.9,
        },
        ...{ origin_dry_bulb_celsius: 24, origin_wind_speed: 10 },
      };
      const clearDawn = {
        CRS_DEP_TIME: '0600',
        CRS_ARR_TIME: '0725',
        origin_visibility: 10,
        origin_relative_humidity: 50,
        origin_dew_point_celsius: 13,
      };
      const wetEvening = {
        CRS_DEP_TIME: '1900',
        CRS_ARR_TIME: '2040',
        origin_visibility: 1,
        origin_relative_humidity: 94,
        origin_dew_point_celsius: 23,
      };
      const { body } = await predict(algorithm, { ...flight, ...clearDawn }, { ...flight, ...wetEvening });
      expect([body.warnings, body.predictions.map(({ value }) => value)]).toEqual([[], [0, 1]]);
    },
  );
});
