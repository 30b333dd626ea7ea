import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { builtFile } from '../../../src/common/package-info';
import { withDerivedColumns } from '../../../src/data/ingestion/derived-column';
import { requireRecipe } from '../../../src/data/recipes/recipes';
import { taxiDerivations } from '../../../src/data/recipes/taxi/derived';
import { generatedTripsCsv, writeGeneratedTrips } from '../../../src/data/recipes/taxi/generate';
import { csvOf, readLimits, useTables } from '../../support/tables';

const { scratch, file, ingest, newPath, parquet, query } = useTables();

describe('taxi cleaning', () => {
  const header = 'passenger_count,payment_type,tip_amount,fare_amount,trip_distance,trip_time_in_secs';
  const kept = ['1,CRD,0,1,0.01,31', '7,Cash,29.99,149.99,99.9,7199'];
  const dropped = [
    ...[
      '0,NOC,1,9,1,99',
      '8,1,1,9,1,99',
      ',1,1,9,1,99',
      '1,3,1,9,1,99',
      '1,,1,9,1,99',
      '1,1,30,9,1,99',
      '1,1,-1,9,1,99',
    ],
    ...[
      '1,1,1,0.99,1,99',
      '1,1,1,150,1,99',
      '1,1,1,9,0,99',
      '1,1,1,9,100,99',
      '1,1,1,9,1,30',
      '1,1,1,9,1,7200',
    ],
  ];
  const all = [...kept, ...dropped];

  it.each([1, 20_000])('counts each row under the first rule that it fails, in %d copies', async (copies) => {
    const { rows } = await ingest(
      'taxi',
      csvOf(header, (i) => all[i % all.length], all.length * copies),
    );
    expect(rows).toMatchObject({ read: 15 * copies, kept: 2 * copies });
    expect(
      Object.entries(rows.dropped).map(([reason, count]) => [reason.split(' ')[0], count / copies]),
    ).toEqual(header.split(',').map((name, i) => [name, i === 0 ? 3 : 2]));
  });

  it('keeps every readable row when told not to clean', async () => {
    const { rows } = await ingest('taxi', [header, ...all, '1,1,1,free,1,99'].join('\n'), { clean: false });
    expect(rows).toMatchObject({ kept: 15, dropped: { 'unreadable fare_amount': 1 } });
  });

  it('says why no row is left', async () => {
    await expect(ingest('taxi', [header, ...dropped].join('\n'))).rejects.toThrow(
      /all 13 were dropped \(passenger_count.*clean=false/,
    );
  });

  it('skips a rule only for the file that lacks its column', async () => {
    const { rows, warnings } = await ingest('taxi', [
      file('fare,payment\n9,1\n9,3\n'),
      file('fare,tip\n9,1\n', 'b.csv'),
    ]);
    expect(rows.kept).toBe(2);
    expect(warnings).toContainEqual(
      expect.stringMatching(/"payment_type" is missing from "b.csv", so the cleaning rule/),
    );
  });
});

describe('taxi layouts', () => {
  it('makes one dataset of months whose names and types differ', async () => {
    const month = (columns: string) => parquet(`SELECT 9.5 AS fare_amount, ${columns} FROM range(200)`);
    const { columns, stored } = await ingest('taxi', [
      await month('1 AS VendorID, 43 AS PULocationID, 1 AS payment_type, 0 AS airport_fee'),
      await month(
        '2.0::DOUBLE AS VendorID, 43.0::DOUBLE AS PULocationID, 2.0::DOUBLE AS payment_type, 1.75 AS Airport_fee, 3 AS new_fee',
      ),
      file('vendor_name, Fare Amt ($),Payment-Type\nDDS,4,CREDIT\n'),
    ]);
    expect(columns.find(({ name }) => name === 'pickup_location_id')).toMatchObject({
      type: 'category',
      distinct: 1,
    });
    expect((await stored()).filter((_, i) => i % 200 === 0).map((row) => Object.values(row))).toEqual([
      ['CMT', 'CRD', 9.5, '43', 0, null],
      ['VTS', 'CSH', 9.5, '43', 1.75, 3],
      ['DDS', 'CRD', 4, null, null, null],
    ]);
  });

  it('loads rows past a blank second line and empty surplus fields', async () => {
    const { rows } = await ingest('taxi', 'fare_amount,tip_amount\n\r\n5,1,,\r\n6,1,,\r\n7,1,,x\r\n');
    expect(rows).toMatchObject({ read: 3, kept: 2, examples: { 'surplus fields': [{ line: 5 }] } });
  });

  it("is not misled by columns of a user's own under likely names", async () => {
    const { stored, warnings } = await ingest(
      'taxi',
      'pickup_time,tpep_pickup_datetime,dropoff,weekday,trip_time,tipped,fare,tip\n18:20,2013-12-06 18:20,2013-12-06 18:30,Friday,10,True,9,2\n',
    );
    expect(await stored()).toMatchObject([
      {
        pickup_hour: 18,
        weekday: 5,
        trip_time_in_secs: 600,
        tipped: 1,
        weekday_given: 'Friday',
        trip_time_given: 10,
      },
    ]);
    expect(warnings.filter((warning) => warning.includes('was not taken for'))).toHaveLength(4);
  });

  it('names a missing fare column and takes a mapping for it', async () => {
    await expect(ingest('taxi', 'amt,tip\n5,1\n')).rejects.toThrow(
      /"fare_amount" is missing.*Found: "amt", "tip".*\?columns=/,
    );
    expect(
      await (
        await ingest('taxi', 'amt,tip\n5,1\n', { options: { columns: 'fare_amount:amt' } })
      ).column('fare_amount'),
    ).toEqual([5]);
  });

  it('joins trips to fares in order, without multiplying rows on a repeated key', async () => {
    const lines = (header: string, rows: string[]) =>
      file(
        [
          `medallion, pickup_datetime, ${header}`,
          ...rows.map((row) => row.replace(' ', ',2013-01-01 10:00:00,')),
        ].join('\n'),
      );
    const trips = lines('trip_distance', ['C 1', 'A 2', 'A 3', 'B 4', 'D 5']);
    const fares = lines('fare_amount', ['A 20', 'B 40', 'A 30', 'C 10', 'C 11']);
    const { column, rows, matched, warnings } = await ingest('taxi', [fares, trips]);
    expect([await column('trip_distance'), await column('fare_amount')]).toEqual([
      [1, 2, 3, 4],
      [10, 20, 30, 40],
    ]);
    expect([rows.dropped, matched]).toEqual([{ 'no fare record': 1 }, { fare: 0.8 }]);
    expect(warnings).toContainEqual(expect.stringContaining('1 of the 5 fare records'));
    await expect(ingest('taxi', trips)).rejects.toThrow('trip_fare file');
  });

  it('keeps the order of files and rows on any number of threads', async () => {
    const part = (from: number, more = '') =>
      parquet(
        `SELECT 5 AS fare, range AS n ${more} FROM range(${from}, ${from + 130_000})`,
        'ROW_GROUP_SIZE 10000',
      );
    const keyed = (column: string) =>
      parquet(`SELECT 'A' AS medallion, to_timestamp(range) AS pickup, ${column} FROM range(390001, 400000)`);
    const pair = [await keyed('range AS n'), await keyed('5 AS fare')];
    const files = [
      await part(0),
      await part(130_000),
      file('fare,n\n5,260000\n'),
      await part(260_001, ', 1 AS tip'),
      ...pair,
      await part(400_000),
    ];
    for (const threads of [1, 4]) {
      const { stored } = await ingest('taxi', files, { threads });
      expect(await stored('list(n) = range(530000) AS ordered')).toEqual([{ ordered: true }]);
    }
  });
});

describe('taxi times', () => {
  it.each(['UTC', 'Asia/Kolkata', 'America/New_York'])('give the same hours under TZ=%s', async (TZ) => {
    const times = ['2024-01-15 08:30:00', '2024-03-10 02:30:00', '2024-01-15T13:30:00Z'];
    const files = [
      ...times.map((time) => file(csvOf('pickup_datetime,fare_amount', () => `${time},5`, 4000))),
      await parquet(
        `SELECT TIMESTAMPTZ '2024-07-15 12:30:00Z' AS pickup_datetime, 5 AS fare_amount FROM range(4000)`,
      ),
    ];
    const request = {
      files,
      options: {},
      clean: true,
      output: newPath(),
      scratch,
      threads: 1,
      limits: readLimits,
    };
    const script = `require(process.argv[1]).requireRecipe('taxi').ingest(JSON.parse(process.argv[2]))
      .then(({ columns }) => console.log(JSON.stringify(columns.find(({ name }) => name === 'pickup_hour'))))`;
    const printed = execFileSync(
      process.execPath,
      ['-e', script, builtFile('data', 'recipes', 'recipes.js'), JSON.stringify(request)],
      {
        env: { ...process.env, TZ },
      },
    );
    expect(JSON.parse(printed.toString())).toMatchObject({
      distinct: 2,
      min: 2,
      max: 8,
      mean: (8 + 2 + 8 + 8) / 4,
    });
  });

  it('win over given calendar columns, where present', async () => {
    const { stored } = await ingest(
      'taxi',
      'pickup_datetime,pickup_hour,weekday,fare\n2021-01-03 16:00:00,3,1,5\n,9,2,5\n',
    );
    expect(await stored('pickup_hour, weekday, pickup_week, traffic_time_bin')).toEqual([
      { pickup_hour: 16, weekday: 7, pickup_week: 53, traffic_time_bin: 'PMRush' },
      { pickup_hour: 9, weekday: 2, pickup_week: null, traffic_time_bin: 'AMRush' },
    ]);
  });
});

describe('derived taxi columns', () => {
  const compute = (name: string, ...inputs: number[]) => taxiDerivations.get(name)!.compute(inputs);

  it('have their documented values', () => {
    expect([0, 0.01, 5, 5.01, 10, 20, 20.01].map((tip) => compute('tip_class', tip))).toEqual([
      0, 1, 1, 2, 2, 3, 4,
    ]);
    expect([6, 7, 10, 11, 15, 16, 19, 20].map((hour) => compute('traffic_time_bin', hour)).join(' ')).toBe(
      'Night AMRush AMRush Afternoon Afternoon PMRush PMRush Night',
    );
    // A degree of latitude is about 69.09 miles.
    expect(compute('direct_distance', -74, 40, -74, 41)).toBeCloseTo(69.09, 2);
    expect(compute('direct_distance', 0, 0, -74, 41)).toBeNull();
  });

  it('are the same in SQL and in TypeScript', async () => {
    const time = fc
      .integer({ min: -1e9, max: 2e9 })
      .chain((seconds) => fc.constantFrom(seconds, seconds + 0.75));
    const degrees = fc
      .oneof(fc.integer({ min: -2e8, max: 2e8 }), fc.integer({ min: 40.6e6, max: 40.9e6 }), fc.constant(0))
      .map((n) => n / 1e6);
    const inputs = {
      ...{
        pickup_datetime: time,
        dropoff_datetime: time,
        tip_amount: fc.integer({ min: -4, max: 100 }).map((n) => n / 4),
      },
      ...{
        pickup_longitude: degrees,
        pickup_latitude: degrees,
        dropoff_longitude: degrees,
        dropoff_latitude: degrees,
      },
    };
    const names = Object.keys(inputs);
    const rows: Record<string, number | string | null>[] = fc.sample(fc.record(inputs), 3000);
    const items = names.map(
      (name, i) =>
        `${name.endsWith('time') ? `make_timestamp((x[${i + 1}] * 1e6)::BIGINT)` : `x[${i + 1}]`} AS ${name}`,
    );
    const values = JSON.stringify(rows.map((row) => names.map((name) => row[name])));
    const { select } = withDerivedColumns(
      `SELECT ${items.join(', ')} FROM unnest('${values}'::DOUBLE[][]) AS t(x)`,
      names,
      taxiDerivations,
    );
    const found = await query(`SELECT ${[...taxiDerivations.keys()].join(', ')} FROM (${select})`);
    for (const [name, { from }] of taxiDerivations) {
      for (const row of rows) row[name] = compute(name, ...from.map((input) => row[input] as number));
      expect(found.map((row) => row[name])).toEqual(rows.map((row) => row[name]));
    }
  });
});

describe('generated trips', () => {
  it('depend only on the seed', () => {
    expect(generatedTripsCsv(50, 1)).toBe(generatedTripsCsv(50, 1));
    expect(generatedTripsCsv(50, 1)).not.toBe(generatedTripsCsv(50, 2));
  });

  it('are mostly clean, tip by card only, and have every default feature', async () => {
    const path = newPath();
    await writeGeneratedTrips(path, 5500, 7);
    const dataset = await ingest('taxi', { path, name: 'generated.csv' });
    expect([dataset.rows.read, dataset.rewritten, dataset.warnings]).toEqual([5500, false, []]);
    expect(dataset.rows.kept / 5500).toBeCloseTo(0.985, 1.7);
    const [tips] = await dataset.stored(
      `max(tip_amount) FILTER (payment_type = 'CSH') AS cash, avg(tip_amount / fare_amount) FILTER (payment_type = 'CRD') AS card`,
    );
    expect(tips).toEqual({ cash: 0, card: expect.closeTo(0.2, 1) });
    expect(requireRecipe('taxi').defaultFeatures(dataset, 'tipped').features).toHaveLength(10);
    expect(requireRecipe('taxi').defaultFeatures(dataset, 'fare_amount').features).not.toContain(
      'fare_amount',
    );
  });
});
