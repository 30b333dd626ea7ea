import fc from 'fast-check';
import { formatDateTime, parseDateTime, readWrittenTime } from '../../../src/data/values/datetimes';

const inNewYork = (text: string) => formatDateTime(parseDateTime(text, 'America/New_York')!);

describe('parseDateTime', () => {
  it.each([
    '2013-12-06 18:20:00',
    '2013-12-06T18:20',
    '2013/12/6 18:20:00.000',
    '12/06/2013 06:20:00 PM',
    '12/6/13 6:20pm',
    '12/6/2013, 6:20:00\u202fPM',
    '06.12.2013 18:20',
    '6 Dec 2013 18:20',
    '06-DEC-13 06.20.00 PM',
    'Friday, December 6th, 2013 at 6:20 p.m.',
    '2013 Dec 06 06:20:00 PM',
    '20131206T182000',
    '2013-12-06T23:20:00Z',
    '2013-12-06 23:20:00 UTC',
    '2013-12-06 23:20:00 +00:00',
    '2013-12-07T04:50:00+0530',
    '2013-12-06 15:20:00-08',
    '2013-12-06 18:20:00 EST',
    'Fri, 06 Dec 2013 23:20:00 GMT',
  ])('reads %s', (text) => expect(inNewYork(text)).toBe('2013-12-06 18:20:00'));

  it.each([
    ['1/2/2013 12:05 AM', '2013-01-02 00:05:00'],
    ['1/2/2013 12:05 PM', '2013-01-02 12:05:00'],
    ['1/2/99', '1999-01-02 00:00:00'],
    ['2024-03-10 02:30:00', '2024-03-10 02:30:00'],
    ['2024-03-10T06:59:59Z', '2024-03-10 01:59:59'],
    ['2024-03-10T07:00:00Z', '2024-03-10 03:00:00'],
    ['2024-02-29 00:00:00.123456789', '2024-02-29 00:00:00.123456'],
  ])('reads %s as %s', (text, expected) => expect(inNewYork(text)).toBe(expected));

  it.each([
    '2023-02-29',
    '13/13/2013',
    '2013-01-01 25:00',
    '2013-01-01 13:00 AM',
    '2013-01-01 10:00 soon',
    '18:20',
    '0013-01-01 00:00:00',
    1386354000,
  ])('refuses %s', (cell) => expect(() => parseDateTime(cell, 'UTC')).toThrow('is not a date and time'));

  it("converts an instant to the wall time that New York's clocks showed", () => {
    const clock = new Intl.DateTimeFormat('sv-SE', {
      timeZone: 'America/New_York',
      dateStyle: 'short',
      timeStyle: 'medium',
    });
    fc.assert(
      fc.property(fc.integer({ min: 0, max: 2e9 }), (seconds) => {
        const date = new Date(1000 * seconds);
        expect(inNewYork(date.toISOString())).toBe(clock.format(date));
      }),
    );
  });
});

it('counts days as Date.UTC does, and knows which days exist', () => {
  const within = (min: number, max: number) => fc.integer({ min, max });
  const years = fc.oneof(within(1000, 9999), fc.constantFrom(1900, 2000, 2100, 2024));
  fc.assert(
    fc.property(years, within(1, 12), fc.oneof(within(1, 31), within(28, 31)), (year, month, day) => {
      const time = Date.UTC(year, month - 1, day);
      const expected = new Date(time).getUTCDate() === day ? time / 1000 : NaN;
      expect(readWrittenTime(`${year}-${month}-${day}`, 'ymd').seconds).toBe(expected);
    }),
    { numRuns: 2000 },
  );
});
