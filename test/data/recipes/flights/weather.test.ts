import { readingsAt } from '../../../../src/data/recipes/flights/columns';
import { csvOf } from '../../../support/tables';
import { flightHeader, lines, useFlights } from './samples';

const { load } = useFlights();

const qclcd = 'WBAN,Date,Time,Visibility,DryBulbCelsius,DewPointCelsius,RelativeHumidity,WindSpeed,Altimeter';
const lcd =
  'STATION,DATE,REPORT_TYPE,HourlyVisibility,HourlyDryBulbTemperature,HourlyDewPointTemperature,HourlyRelativeHumidity,HourlyWindSpeed,HourlyAltimeterSetting,REPORT_TYPE';

/** What a flight that leaves Denver at 10:15 on 15 January 2013 sees. */
async function seen(weather: string | string[], wban = '3017') {
  const result = await load({
    flights: lines(flightHeader, '2013-01-15,UA,DEN,DEN,1015,1100,0'),
    weather,
    stations: lines('Airport,WBAN,TimeZone', `DEN,${wban},-7`),
  });
  const [row] = await result.stored(readingsAt('origin').join(', '));
  return { ...result, readings: Object.values(row) };
}

describe('weather files', () => {
  it("reads QCLCD's padded numbers, and M as missing", async () => {
    const { readings } = await seen(lines(qclcd, '03017,20130115,0953, 2.50,-5.0,M, 67, 9,30.07'));
    expect(readings).toEqual([2.5, -5, null, 67, 9, 30.07]);
  });

  it("converts LCD's Fahrenheit, drops its suffixes and passes over its summaries", async () => {
    const { readings, warnings } = await seen(
      lines(
        lcd,
        '72565003017,2013-01-15T09:53:00,FM-15,1.75V,32s,-4,*,T,29.92s,FM-15',
        '72565003017,2013-01-15T09:59:00,SOD  ,,,,,,,SOD  ',
      ),
    );
    expect([readings, warnings]).toEqual([[1.75, 0, -20, null, null, 29.92], []]);
  });

  it("converts the metric units of LCD's version 2, file by file", async () => {
    const metric = lines(lcd, 'USW00003017,2013-01-15T09:53:00,FM-15,16.093,10,-5,35,4.47,1013.2,FM-15');
    const imperial = lines(lcd, '72565003017,2013-01-15T09:53:00,FM-15,10,50,23,35,10,29.92,FM-15');
    const { readings, warnings } = await seen([metric, imperial]);
    expect(readings).toEqual([10, 10, -5, 35, 10, 29.92].map((value) => expect.closeTo(value, 2)));
    expect(warnings).toEqual([expect.stringContaining('"weather.csv" was read as metric')]);
  });

  it.each([
    ['WBAN:03017', '3017'],
    ['725650-03017', '03017'],
    ['3017', 'USW00003017'],
    ['kden', 'KDEN'],
    ['94.780', '"94,780"'],
    ['3 017', '3017'],
  ])('takes the station %s for %s', async (id, wban) => {
    const { matched } = await seen(
      lines('STATION,DATE,HOURLYDRYBULBTEMPF', `${id},2013-01-15 09:53,50`),
      wban,
    );
    expect(matched.origin).toBe(1);
  });

  it('does not take two stations that have no WBAN for one', async () => {
    const weather = lines('STATION,DATE,HOURLYDRYBULBTEMPF', '72000199999,2013-01-15 09:53,50');
    expect((await seen(weather, '72000299999')).matched.origin).toBe(0);
  });

  it('takes an impossible reading as missing, and says so', async () => {
    const { readings, warnings } = await seen(lines(qclcd, '3017,20130115,953,10,-9999,1,50,5,30'));
    expect(readings).toEqual([10, null, 1, 50, 5, 30]);
    expect(warnings).toEqual(['Readings of "dry_bulb_celsius" outside -90 to 60 were taken as missing: 1.']);
  });

  it('reads marks far into a long file as it does at the start, and loses only a row that it cannot read', async () => {
    const long = csvOf(qclcd, () => '03017,20130114,0953,10.00,3.3,-2.2, 67, 9,30.07');
    const marked = `${long}03017,20130115,0953,0.50V,-1.5s, M,*,VR ,29.92\n`;
    const expected = [0.5, -1.5, null, null, null, 29.92];
    expect((await seen(marked)).readings).toEqual(expected);
    const { readings, warnings, rows } = await seen(`${marked}03017,20130115,0955,fog,9,9,9,9,30\n`);
    expect([readings, rows.read]).toEqual([expected, 1]);
    expect(warnings).toEqual([expect.stringContaining('"fog" in column "visibility" on line 12003')]);
  });

  it.each([
    ['2013-01-15', /Column "time" is missing.*hourly/],
    ['2013-01-15T16:53:00Z', /has an offset from UTC.*local standard time/],
  ])('refuses observations dated %s', async (date, message) => {
    await expect(seen(lines('WBAN,Date,Visibility', `3017,${date},10`))).rejects.toThrow(message);
  });
});
