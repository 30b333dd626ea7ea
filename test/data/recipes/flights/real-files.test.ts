import { describeRealData, realData } from '../../../support/real-data';
import { flightHeader, lines, useFlights } from './samples';

const { ingest, file } = useFlights();
const found = (name: string) => ({ path: realData('flights', 'as-found', name), name });

describeRealData('flight files as they were found', () => {
  it('load with ids alone and a label from ARR_DELAY_NEW, and say that the weather is from elsewhere', async () => {
    const { rows, matched, warnings } = await ingest(
      'flights',
      ['bts_2012-01-01.csv', 'qclcd_2012-01.csv', 'stations.csv'].map(found),
    );
    expect([rows.read, rows.kept, matched]).toEqual([1352, 1334, { origin: 0, dest: 0 }]);
    expect(warnings).toContainEqual(
      expect.stringMatching(/^No flight has weather at its origin: the weather files have nothing/),
    );
  });

  it('lose only the unlabelled flights and a last row that is cut off', async () => {
    const { rows } = await ingest('flights', found('bts_2016_delta_flightdata.csv'));
    expect([rows.read, rows.dropped]).toEqual([5442, { 'cut off': 1, 'no arr_del15': 83 }]);
  });

  it.each([
    ['lcd_atl_2020.csv', '13874,-5', '2020-01-01', '0230', 5],
    ['qclcd_2012-01.csv', '3011,-7', '2012-01-01', '0130', -17 / 3],
    ['qclcd_201411_excerpt.csv', '102,-9', '2014-11-13', '0730', 3.3],
  ])('give a flight its weather from %s', async (name, station, date, time, celsius) => {
    const flights = file(lines(flightHeader, `${date},DL,AAA,AAA,${time},2300,0`));
    const result = await ingest('flights', [
      flights,
      found(name),
      file(lines('Airport,WBAN,TimeZone', `AAA,${station}`)),
    ]);
    expect([result.matched, result.warnings]).toEqual([{ origin: 1, dest: 1 }, []]);
    expect(await result.column('origin_dry_bulb_celsius')).toEqual([expect.closeTo(celsius, 3)]);
  });

  it.each(['lcd_atl_2020.csv', 'qclcd_2012-01.csv', 'qclcd_201411_excerpt.csv', 'stations.csv'])(
    'ask for flights to go with %s',
    async (name) => {
      await expect(ingest('flights', found(name))).rejects.toThrow('no file holds flights');
    },
  );
});

describeRealData("Seattle's and Portland's flights of 2014", () => {
  it('have the weather at both ends that the same joins give in pandas', async () => {
    const files = ['flights.csv.gz', 'weather.csv', 'stations.csv'].map((name) => ({
      path: realData('flights', 'pnw-2014', name),
      name,
    }));
    const { matched, columns } = await ingest('flights', files);
    expect(matched).toEqual({ origin: 159_874 / 160_748, dest: 4461 / 160_748 });
    const temperatures = columns.filter(({ name }) => name.endsWith('dry_bulb_celsius'));
    expect(temperatures.map(({ mean }) => mean)).toEqual(
      [13.69725, 13.73114].map((mean) => expect.closeTo(mean, 4)),
    );
  });
});
