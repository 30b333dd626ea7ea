import { type Spellings, spellingsOf } from '../../values/categories';
import type { ColumnType } from '../../values/cell';

export const newYork = 'America/New_York';

const timeNames = (...stems: string[]): string[] =>
  stems.flatMap((stem) => [`${stem} datetime`, `${stem} time`, `${stem} timestamp`, `${stem} at`]);
const longitudeNames = (...stems: string[]): string[] =>
  stems.flatMap((stem) => [`${stem} longitude`, `${stem} lon`, `${stem} long`, `${stem} lng`]);
const latitudeNames = (...stems: string[]): string[] =>
  stems.flatMap((stem) => [`${stem} latitude`, `${stem} lat`]);

/**
 * Each column's type and other names, in the order in which they are stored: the 2013 layout, then later additions.
 * Case, spacing and punctuation do not count in a name.
 */
export const taxiColumns: Record<string, [ColumnType, ...string[]]> = {
  medallion: ['category'],
  hack_license: ['category', 'hack licence'],
  vendor_id: ['category', 'vendor', 'vendor name'],
  rate_code: ['category', 'rate code id', 'rate id'],
  store_and_fwd_flag: [
    'category',
    'store and forward',
    'store and forward flag',
    'store and fwd',
    'store fwd flag',
  ],
  pickup_datetime: [
    'datetime',
    'pickup',
    ...timeNames('pickup', 'tpep pickup', 'lpep pickup', 'trip pickup', 'pu', 'start', 'trip start'),
  ],
  dropoff_datetime: [
    'datetime',
    'dropoff',
    ...timeNames('dropoff', 'tpep dropoff', 'lpep dropoff', 'trip dropoff', 'do', 'end', 'trip end'),
  ],
  pickup_hour: ['number'],
  pickup_week: ['number'],
  weekday: ['number'],
  passenger_count: [
    'number',
    'passengers',
    'passenger',
    'passenger cnt',
    'num passengers',
    'number of passengers',
    'pax',
  ],
  trip_time_in_secs: [
    'number',
    'trip time',
    'trip time in seconds',
    'trip time secs',
    'trip seconds',
    'trip secs',
    'duration secs',
    'duration seconds',
    'trip duration seconds',
  ],
  trip_distance: [
    'number',
    'distance',
    'dist',
    'trip dist',
    'trip miles',
    'miles',
    'distance miles',
    'trip distance miles',
    'trip distance mi',
  ],
  pickup_longitude: ['number', ...longitudeNames('pickup', 'start', 'pu')],
  pickup_latitude: ['number', ...latitudeNames('pickup', 'start', 'pu')],
  dropoff_longitude: ['number', ...longitudeNames('dropoff', 'end', 'do')],
  dropoff_latitude: ['number', ...latitudeNames('dropoff', 'end', 'do')],
  direct_distance: ['number'],
  payment_type: ['category', 'payment', 'payment method', 'payment type id', 'pay type'],
  fare_amount: ['number', 'fare', 'fare amt', 'fare usd', 'fare amount usd'],
  surcharge: ['number', 'extra', 'extras'],
  mta_tax: ['number'],
  tip_amount: ['number', 'tip', 'tips', 'tip amt', 'tip usd', 'tip amount usd'],
  tolls_amount: ['number', 'tolls', 'toll', 'tolls amt', 'toll amount'],
  total_amount: ['number', 'total', 'total amt', 'trip total', 'total usd', 'total amount usd'],
  tipped: ['number'],
  tip_class: ['number'],
  traffic_time_bin: ['category', 'traffic time bins'],
  pickup_location_id: ['category', 'pu location id', 'pu location', 'pickup zone id'],
  dropoff_location_id: ['category', 'do location id', 'do location', 'dropoff zone id'],
  pickup_zone: ['category', 'pu zone'],
  dropoff_zone: ['category', 'do zone'],
  trip_type: ['category'],
  improvement_surcharge: ['number', 'imp surcharge'],
  congestion_surcharge: ['number'],
  airport_fee: ['number'],
  cbd_congestion_fee: ['number'],
  ehail_fee: ['number'],
};

/** The codes are those of the TLC's data dictionaries; the words are what its older files and other people's exports hold. */
export const taxiSpellings = new Map<string, Spellings>(
  Object.entries({
    payment_type: spellingsOf({
      CRD: ['1', 'cre', 'credit', 'credit card', 'credit_card', 'creditcard', 'card'],
      CSH: ['2', 'cas', 'cash'],
      NOC: ['3', 'no', 'no charge', 'no_charge'],
      DIS: ['4', 'dispute'],
      UNK: ['5', 'unknown'],
    }),
    vendor_id: spellingsOf({
      CMT: ['1', 'creative mobile technologies', 'creative mobile technologies, llc'],
      VTS: ['2', 'verifone', 'verifone inc', 'verifone inc.', 'curb mobility, llc'],
      DDS: [],
    }),
    rate_code: spellingsOf({
      1: ['standard', 'standard rate'],
      2: ['jfk'],
      3: ['newark'],
      4: ['nassau or westchester'],
      5: ['negotiated', 'negotiated fare'],
      6: ['group ride'],
    }),
    store_and_fwd_flag: spellingsOf({ Y: ['1', 'true', 'yes'], N: ['0', 'false', 'no'] }),
    traffic_time_bin: spellingsOf({ AMRush: [], Afternoon: [], PMRush: [], Night: [] }),
  }),
);
