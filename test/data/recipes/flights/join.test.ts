import { csvOf, readLimits } from '../../../support/tables';
import { flightHeader, hourlyWeather, lines, stationMap, useFlights, weatherHeader } from './samples';

const { load } = useFlights();
const wbans = ['94789', '23174', '23183', '03017', '22521', '11641'];

/** For each `date,origin,dest,time`: the standard-time hour whose weather it got, at its origin and its destination. */
async function hoursSeen(flights: string[], stations = stationMap) {
  const days = [...new Set(flights.map((flight) => flight.slice(0, 10).replaceAll('-', '')))];
  const { stored } = await load({
    flights: lines('FL_DATE,ORIGIN,DEST,CRS_DEP_TIME,ARR_DEL15', ...flights.map((flight) => `${flight},0`)),
    weather: hourlyWeather(wbans, days),
    stations,
  });
  return (await stored('origin_dry_bulb_celsius, dest_dry_bulb_celsius')).map(Object.values);
}

describe('the joins', () => {
  // 15:40 in New York is 20:40 UTC in January and 19:40 UTC in July. Standard time is UTC-5 there, and UTC-8 in Los Angeles.
  const coastToCoast = ['2013-01-15,JFK,LAX,1540', '2013-07-15,JFK,LAX,1540', '2013-07-15,LAX,JFK,0905'];
  const expected = [
    [15, 12],
    [14, 11],
    [8, 11],
  ];

  it('give a flight across time zones the weather at both ends when it leaves, in winter and in summer', async () => {
    expect(await hoursSeen(coastToCoast)).toEqual(expected);
  });

  it.each([
    ['America/New_York', 'america/los angeles'],
    ['US/Eastern', 'PST'],
    ['UTC-5', '-08:00'],
    ['-5.0', '−8'],
  ])('take the zones written as %s and %s', async (east, west) => {
    const stations = lines('airport,wban,time_zone', `JFK,94789,${east}`, `LAX,23174,${west}`);
    expect(await hoursSeen(coastToCoast, stations)).toEqual(expected);
  });

  it('keep Arizona, Hawaii and Puerto Rico on standard time in summer, but not Colorado', async () => {
    const flights = ['PHX,DEN', 'DEN,PHX', 'HNL,LAX', 'SJU,JFK'].map((route) => `2013-07-15,${route},1200`);
    expect(await hoursSeen(flights)).toEqual([
      [12, 12],
      [11, 11],
      [12, 14],
      [12, 11],
    ]);
  });

  it('follow the daylight-saving rules of the year, and take a repeated hour as its first', async () => {
    const times = [
      '2006-03-20,1200',
      '2007-03-20,1200',
      '2013-03-10,0300',
      '2013-11-03,0200',
      '2013-11-03,0130',
    ];
    const flights = [...times, '2013-11-02,2400'].map((time) => time.replace(',', ',JFK,LAX,'));
    expect((await hoursSeen(flights)).map(([origin]) => origin)).toEqual([12, 11, 2, 2, 24, 23]);
  });

  it('average the hour up to the departure, and use nothing observed after it', async () => {
    const readings = ['0900,50', '0901,1', '0930,M', '1000,4', '1001,50'];
    const { column } = await load({
      flights: lines(flightHeader, '2013-01-15,AA,JFK,LAX,1059,1400,0'),
      weather: lines(weatherHeader, ...readings.map((reading) => `94789,20130115,${reading}`)),
      stations: stationMap,
    });
    expect(await column('origin_dry_bulb_celsius')).toEqual([2.5]);
  });

  it('multiply no rows for a shared station, a repeated airport or repeated weather', async () => {
    const weather = hourlyWeather(['94789', '23174'], ['20130115']);
    const { rows, column, warnings } = await load({
      flights: lines(flightHeader, '2013-01-15,AA,JFK,LGA,1000,1100,0', '2013-01-15,AA,LGA,JFK,1100,1200,1'),
      weather: [weather, weather],
      stations: `${stationMap}${lines('LGA,94789,-5', 'LGA,94789,-5', 'JFK,23174,-8')}`,
    });
    expect(rows).toMatchObject({ read: 2, kept: 2 });
    expect(await column('dest_dry_bulb_celsius')).toEqual([10, 11]);
    expect(warnings).toEqual(['The station map has different rows for "JFK". The first of each is used.']);
  });

  it('find an airport by its id where the map has no codes', async () => {
    const { stored } = await load({
      flights: lines('FlightDate,OriginAirportID,Origin,CRSDepTime,ArrDel15', '2013-07-15,14107,PHX,1200,0'),
      weather: hourlyWeather(['1'], ['20130715']),
      stations: lines('AirportID,WBAN,TimeZone', '14107,00001,-7'),
    });
    expect(await stored('origin, origin_dry_bulb_celsius AS hour')).toEqual([{ origin: 'PHX', hour: 12 }]);
  });

  it('keep the order of more flights than fit in memory at once', async () => {
    const flight = (row: number) => `2013-01-15,${row % 3 ? 'JFK' : 'BOS'},LAX,${10 + (row % 7)}00,${row},0`;
    const { stored } = await load(
      {
        flights: csvOf('FL_DATE,ORIGIN,DEST,CRS_DEP_TIME,DISTANCE,ARR_DEL15', flight, 210_000),
        weather: hourlyWeather(wbans, ['20130115']),
        stations: stationMap,
      },
      { limits: { ...readLimits, memoryBytes: 200e6 } },
    );
    const inPlace = 'distance = file_row_number';
    const ownWeather =
      'origin_dry_bulb_celsius IS NOT DISTINCT FROM if(distance % 3 > 0, 10 + distance % 7, NULL)';
    expect(await stored(`count(*) FILTER (${inPlace} AND ${ownWeather})::INTEGER AS right`)).toEqual([
      { right: 210_000 },
    ]);
  });
});

describe('the share of flights with weather', () => {
  const withFlights = (...flights: string[]) =>
    load({
      flights: lines(
        'FL_DATE,ORIGIN,DEST,CRS_DEP_TIME,ARR_DEL15',
        ...flights.map((flight) => `${flight},1200,0`),
      ),
      weather: hourlyWeather(['94789', '23174'], ['20130115']),
      stations: stationMap,
    });

  it('is given for each end, with the commonest cause of the misses', async () => {
    const routes = ['JFK,LAX', 'JFK,DEN', 'JFK,DEN', 'BOS,LAX'];
    const { matched, rows, warnings } = await withFlights(...routes.map((route) => `2013-01-15,${route}`));
    expect([rows.kept, matched]).toEqual([4, { origin: 0.75, dest: 0.25 }]);
    expect(warnings).toEqual([
      'Only 75% of the flights have weather at their origin: the station map lacks "BOS".',
      'Only 25% of the flights have weather at their destination: the weather files have nothing from the stations of "DEN".',
    ]);
  });

  it('comes with both periods when they do not overlap', async () => {
    const { matched, warnings } = await withFlights('2016-03-01,JFK,LAX', '2016-03-09,JFK,LAX');
    expect(matched).toEqual({ origin: 0, dest: 0 });
    expect(warnings[0]).toMatch(
      /^No flight .* from 2016-03-01 to 2016-03-09, and the weather from 2013-01-15 to/,
    );
  });
});

describe('the station map', () => {
  const withMap = (...rows: string[]) =>
    load({
      flights: lines(flightHeader, '2013-01-15,AA,JFK,JFK,1000,1100,0'),
      weather: hourlyWeather(['94789'], ['20130115']),
      stations: lines('Airport,WBAN,TimeZone', ...rows),
    });

  it('loses only the row with an unknown zone', async () => {
    const { matched, warnings } = await withMap('JFK,94789,-5', 'LAX,23174,Pacific/Nowhere');
    expect(matched.origin).toBe(1);
    expect(warnings).toEqual([expect.stringContaining('"LAX" has the time zone "Pacific/Nowhere"')]);
  });

  it('is refused if no row can be used', async () => {
    await expect(withMap('JFK,94789,-300')).rejects.toThrow(/"JFK" has the time zone "-300".*IANA/);
  });
});
