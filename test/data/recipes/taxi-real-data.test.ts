import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { describeRealData, realData } from '../../support/real-data';
import { useTables } from '../../support/tables';

const { ingest } = useTables();
const taxi = (name: string) => ({ name, path: realData('taxi', name) });

describeRealData('the taxi recipe on public trip records', () => {
  const expectedPath = realData('taxi', 'expected.json');
  const expected: Record<string, object> = existsSync(expectedPath)
    ? JSON.parse(readFileSync(expectedPath, 'utf8'))
    : { none: {} };

  async function figures(names: string[], columns?: string) {
    const dataset = await ingest('taxi', names.map(taxi), { options: { columns } });
    const mean = (column: string) =>
      Number(dataset.columns.find(({ name }) => name === column)?.mean?.toFixed(4));
    const { read, kept } = dataset.rows;
    return {
      read,
      kept,
      meanTip: mean('tip_amount'),
      meanPickupHour: mean('pickup_hour'),
      meanWeekday: mean('weekday'),
    };
  }

  it.each(Object.keys(expected))("gives pandas' counts and means for %s", async (name) => {
    expect(await figures([name])).toEqual(expected[name]);
  });

  it('gives the same for the raw 2013 pair as for its joined form', async () => {
    expect(await figures(['2013-01-trip.csv', '2013-01-fare.csv'])).toEqual(expected['2013-01-joined.tsv']);
  });

  it('reads the parts of a Spark folder as one dataset', async () => {
    const parts = readdirSync(realData('taxi', '2013-12-joined')).map((name) => `2013-12-joined/${name}`);
    expect(await figures(parts)).toMatchObject({ read: 544_655, kept: 544_638 });
  });

  it.each([
    ['yellow_2015_tz_no_payment_type.csv', 'payment_type'],
    ['mlnet_taxi-fare-small-train_bom.csv', 'tip_amount'],
  ])('loads %s, and warns that it lacks %s', async (name, column) => {
    expect((await ingest('taxi', taxi(`as-found/${name}`))).warnings).toEqual([
      expect.stringContaining(`"${column}" is missing`),
    ]);
  });

  it('loads a file with no header once its columns are named', async () => {
    const files = ['as-found/debs_sorted_10k_headerless.csv'];
    await expect(figures(files)).rejects.toThrow(/no header.*17 columns/);
    const names =
      'medallion,hack_license,pickup,dropoff,trip_time,distance,start_lon,start_lat,end_lon,end_lat,payment,fare,extra,mta_tax,tip,tolls,total';
    expect(await figures(files, names)).toMatchObject({ read: 10_000, meanWeekday: 2 });
  });
});
