import type { TableSchema } from '../../reading/table';
import type { ColumnType } from '../../values/cell';
import { columnNamer } from '../../values/names';
import type { NumberCodes } from '../../values/number-codes';
import { clockCodes, flagCodes, noaaCodes } from './number-codes';

const numberCodes = { clock: clockCodes, flag: flagCodes, reading: noaaCodes };
type Kind = ColumnType | keyof typeof numberCodes;

/** Each column's kind and other names. Case, spacing and punctuation do not count, so `CRSDepTime` needs no entry. */
type Columns = Record<string, [Kind, ...string[]]>;

export const ends = ['origin', 'dest'] as const;
export type End = (typeof ends)[number];

export const readings = [
  'visibility',
  'dry_bulb_celsius',
  'dew_point_celsius',
  'relative_humidity',
  'wind_speed',
  'altimeter',
] as const;
export type Reading = (typeof readings)[number];

export const readingsAt = (end: End): string[] => readings.map((reading) => `${end}_${reading}`);

/** What is known when a flight is due to leave, in the order in which it is stored. */
const scheduled: Columns = {
  fl_date: ['datetime', 'flight date', 'date'],
  year: ['number'],
  month: ['number'],
  day_of_month: ['number', 'day'],
  day_of_week: ['number'],
  carrier: [
    'category',
    ...['op carrier', 'carrier code', 'airline code'],
    ...['iata code reporting airline', 'iata code operating airline'],
  ],
  unique_carrier: ['category', 'op unique carrier', 'reporting airline', 'operating airline', 'airline'],
  airline_id: [
    'category',
    ...['op carrier airline id', 'dot id reporting airline', 'dot id operating airline', 'dot code'],
  ],
  origin: ['category', 'origin airport'],
  origin_airport_id: ['category'],
  dest: ['category', 'destination', 'dest airport', 'destination airport'],
  dest_airport_id: ['category', 'destination airport id'],
  crs_dep_time: ['clock', 'sched dep time', 'scheduled departure', 'scheduled departure time'],
  crs_arr_time: ['clock', 'sched arr time', 'scheduled arrival', 'scheduled arrival time'],
  crs_elapsed_time: ['number', 'scheduled time'],
  distance: ['number'],
  fl_num: [
    'category',
    ...['op carrier fl num', 'flight', 'flight num', 'flight number', 'fl number'],
    ...['flight number reporting airline', 'flight number operating airline'],
  ],
  tail_num: ['category', 'tail number'],
};

/** What is known only afterwards. */
export const outcomes: Columns = {
  arr_del15: ['flag'],
  arr_delay: ['number', 'arrival delay'],
  arr_delay_new: ['number', 'arr delay minutes'],
  dep_del15: ['flag'],
  dep_delay: ['number', 'departure delay'],
  dep_delay_new: ['number', 'dep delay minutes'],
  dep_time: ['clock', 'departure time'],
  arr_time: ['clock', 'arrival time'],
  taxi_out: ['number'],
  taxi_in: ['number'],
  air_time: ['number'],
  actual_elapsed_time: ['number', 'elapsed time'],
  cancelled: ['flag', 'canceled'],
  diverted: ['flag'],
  carrier_delay: ['number'],
  weather_delay: ['number'],
  nas_delay: ['number'],
  security_delay: ['number'],
  late_aircraft_delay: ['number'],
};

/** The walkthrough calls them `VisibilityOrigin` and so on. */
const joinedWeather: Columns = Object.fromEntries(
  ends.flatMap((end) => readings.map((reading) => [`${end}_${reading}`, ['reading', `${reading} ${end}`]])),
);

/** QCLCD's names, then LCD's. The unit of `dry_bulb` and `dew_point` depends on the file. */
const weather: Columns = {
  wban: ['category', 'wban id', 'wban number', 'station', 'station id'],
  date: ['datetime', 'year month day', 'date time', 'timestamp'],
  time: ['clock'],
  visibility: ['reading', 'hourly visibility'],
  dry_bulb_celsius: ['reading', 'hourly dry bulb temp c'],
  dry_bulb_fahrenheit: ['reading', 'dry bulb farenheit', 'hourly dry bulb temp f'],
  dry_bulb: ['reading', 'hourly dry bulb temperature'],
  dew_point_celsius: ['reading', 'hourly dew point temp c'],
  dew_point_fahrenheit: ['reading', 'dew point farenheit', 'hourly dew point temp f'],
  dew_point: ['reading', 'hourly dew point temperature'],
  relative_humidity: ['reading', 'hourly relative humidity'],
  wind_speed: ['reading', 'hourly wind speed'],
  altimeter: ['reading', 'hourly altimeter setting'],
};

const stations: Columns = {
  airport: ['category', 'airport code', 'iata', 'iata code', 'code', 'faa', 'call sign'],
  airport_id: ['category'],
  wban: weather.wban,
  time_zone: ['category', 'tz', 'tzone', 'zone', 'utc offset'],
};

const hasCodes = (kind: Kind): kind is keyof typeof numberCodes => Object.hasOwn(numberCodes, kind);

function schemaOf(columns: Columns): TableSchema & { numberCodes: ReadonlyMap<string, NumberCodes> } {
  const entries = Object.entries(columns);
  return {
    columnName: columnNamer(Object.fromEntries(entries.map(([name, [, ...others]]) => [name, others]))),
    types: new Map(entries.map(([name, [kind]]) => [name, hasCodes(kind) ? 'number' : kind])),
    numberCodes: new Map(
      entries.flatMap(([name, [kind]]) => (hasCodes(kind) ? [[name, numberCodes[kind]]] : [])),
    ),
    isEssential: () => true,
    others: 'ignore',
    timeZone: 'UTC',
  };
}

/** By the role that a file is sent under. */
export const schemas = {
  flights: {
    ...schemaOf({ ...scheduled, ...outcomes, ...joinedWeather }),
    units: new Map(Object.entries({ crs_elapsed_time: 'min', distance: 'mi' })),
    isEssential: (name: string): boolean =>
      /^(fl_date|year|month|day_of_month|crs_(dep|arr)_time|arr_del.*)$/.test(name),
    mayBeHours: new Set(['crs_dep_time', 'crs_arr_time']),
  },
  weather: schemaOf(weather),
  stations: schemaOf(stations),
};
export type Role = keyof typeof schemas;
