import { flightsRecipe } from '../../../../src/data/recipes/flights/recipe';
import { csvOf } from '../../../support/tables';
import { flightHeader, hourlyWeather, lines, stationMap, useFlights } from './samples';

const { load, ingest, file, parquet } = useFlights();

const tenColumns =
  'year, month, day_of_month, day_of_week, carrier, origin, dest, crs_dep_time, crs_arr_time, arr_del15';
const flights = lines(flightHeader, '2013-07-04,UA,JFK,LAX,0905,2400,1');
const weather = hourlyWeather(['94789', '23174'], ['20130704']);
const expected = [2013, 7, 4, 4, 'UA', 'JFK', 'LAX', 905, 2400, 1];

describe('flight files', () => {
  it.each([
    [
      'YEAR,MONTH,DAY_OF_MONTH,DAY_OF_WEEK,UNIQUE_CARRIER,CARRIER,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME,ARR_DEL15,',
      '2013,7,4,4,"UA","UA","JFK","LAX","0905","2400",1.00,',
    ],
    [
      'FL_DATE,OP_UNIQUE_CARRIER,OP_CARRIER_AIRLINE_ID,ORIGIN_AIRPORT_ID,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME,ARR_DELAY_NEW',
      '7/4/2013 12:00:00 AM,UA,19977,12478,JFK,LAX,0905,2400,15.00',
    ],
    [
      'FlightDate,Reporting_Airline,IATA_CODE_Reporting_Airline,Origin,Dest,CRSDepTime,CRSArrTime,ArrDelayMinutes',
      '20130704,UA,UA,JFK,LAX,905,2400,31',
    ],
    [
      'Year,Month,DayofMonth,UniqueCarrier,Origin,Dest,CRSDepTime,CRSArrTime,ArrDelay',
      '2013,7,4,UA,JFK,LAX,905,2400,15',
    ],
    [flightHeader, '4-Jul-13, ua ,jfk,lax,9:05 AM,24:00,TRUE'],
  ])('reads %s', async (header, row) => {
    const { stored, warnings } = await load({ flights: lines(header, row) });
    expect((await stored(tenColumns)).map(Object.values)).toEqual([expected]);
    expect(warnings.filter((warning) => !warning.includes('unnamed'))).toEqual([]);
  });

  it('reads typed Parquet', async () => {
    const source =
      await parquet(`SELECT DATE '2013-07-04' AS FlightDate, 'UA' AS Operating_Airline, 'JFK' AS Origin,
      'LAX' AS Dest, 905 AS CRSDepTime, 2400 AS CRSArrTime, true AS ArrDel15`);
    const { stored } = await ingest('flights', source);
    expect((await stored(tenColumns)).map(Object.values)).toEqual([expected]);
  });

  it("reads a long download that starts on an ambiguous date in one pass, by BTS's order", async () => {
    const { rewritten, stored, warnings } = await load({
      flights: csvOf(flightHeader, () => '7/4/2013 12:00:00 AM,UA,JFK,LAX,0905,2400,1.00'),
    });
    expect([rewritten, warnings]).toEqual([false, []]);
    expect((await stored(`DISTINCT ${tenColumns}`)).map(Object.values)).toEqual([expected]);
  });

  it('labels a flight late from 15 minutes, and counts those that it drops', async () => {
    const rows = [
      '2,1,900,14',
      '2,1,900,15',
      '2,1,900,-20',
      '2,1,900,',
      '2,1,975,0',
      '2,30,900,0',
      '2,1,noon,0',
    ];
    const text = lines(
      'Year,Origin,Month,DayofMonth,CRSDepTime,ArrDelay',
      ...rows.map((row) => `2013,JFK,${row}`),
    );
    const result = await load({ flights: text });
    expect(await result.column('arr_del15')).toEqual([0, 1, 0]);
    expect(result.rows.dropped).toEqual({
      'no arr_del15': 1,
      'crs_dep_time is no time of day': 1,
      'the date does not exist': 1,
      'unreadable crs_dep_time': 1,
    });
    expect((await load({ flights: text, weather, stations: stationMap }, { clean: false })).rows.kept).toBe(
      6,
    );
  });

  it('names airports by id in all files if one has no codes', async () => {
    const { column } = await load({
      flights: [
        lines('ORIGIN,ORIGIN_AIRPORT_ID,ARR_DEL15', 'JFK,12478,0'),
        lines('ORIGIN_AIRPORT_ID,ARR_DEL15', '12478,1'),
      ],
    });
    expect(await column('origin')).toEqual(['12478', '12478']);
  });

  it('maps other names, and says which columns it does not keep', async () => {
    const { column, warnings } = await load(
      { file: lines('from,late,gate', 'JFK,1,B2') },
      { options: { columns: 'origin:from,arr_del15:late' } },
    );
    expect(await column('origin')).toEqual(['JFK']);
    expect(warnings).toEqual(['The recipe does not keep these columns of "file.csv": "gate".']);
  });
});

describe('the three kinds of file', () => {
  it('are told apart by their columns when sent with no role', async () => {
    const { matched } = await ingest('flights', [file(stationMap), file(weather), file(flights)]);
    expect(matched).toEqual({ origin: 1, dest: 1 });
  });

  it.each([
    [{ weather, stations: stationMap }, /"weather.csv" holds weather, and no file holds flights/],
    [{ flights, weather }, /without a station map/],
    [{ flights: weather }, /Column "origin" is missing from "flights.csv".*send the file as "weather"/],
    [{ flights, file: 'a,b\n1,2\n' }, /"file.csv" do not show whether it holds flights, weather or stations/],
    [{ flights, weather, stations: 'Airport,WBAN\nJFK,94789\n' }, /Column "time_zone" is missing/],
    [{ flights: 'ORIGIN,DEST\nJFK,LAX\n' }, /Column "arr_del15" is missing.*clean=false/],
    [{ flights: 'ORIGIN,ARR_DEL15\nJFK,1\n', weather, stations: stationMap }, /Column "fl_date" is missing/],
  ])('are refused with the cause when something is lacking (%#)', async (files, message) => {
    await expect(load(files)).rejects.toThrow(message);
  });
});

describe('the default features', () => {
  const schedule = tenColumns.split(', ').slice(0, -1);

  it('are the schedule for flights alone', async () => {
    const dataset = await load({ flights });
    expect(dataset.matched).toBeUndefined();
    expect(flightsRecipe.defaultFeatures(dataset, 'arr_del15')).toEqual({ features: schedule, warnings: [] });
    const categories = dataset.columns.filter((column) => flightsRecipe.isCategory(column));
    expect(categories.map(({ name }) => name)).toEqual(schedule.slice(0, 7));
  });

  it('take in the weather that is not empty', async () => {
    const dataset = await load({ flights, weather, stations: stationMap });
    expect(flightsRecipe.defaultFeatures(dataset, 'arr_del15')).toEqual({
      features: [...schedule, 'origin_dry_bulb_celsius', 'dest_dry_bulb_celsius'],
      warnings: [expect.stringContaining('"origin_visibility"')],
    });
  });
});
