import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { createRandom, type Random } from '../../../ml/random';
import { formatDateTime } from '../../values/datetimes';

const header = [
  ...[
    'vendor_id',
    'rate_code',
    'store_and_fwd_flag',
    'pickup_datetime',
    'dropoff_datetime',
    'passenger_count',
  ],
  ...['trip_time_in_secs', 'trip_distance', 'pickup_longitude', 'pickup_latitude', 'dropoff_longitude'],
  ...[
    'dropoff_latitude',
    'payment_type',
    'fare_amount',
    'surcharge',
    'mta_tax',
    'tip_amount',
    'tolls_amount',
  ],
  'total_amount',
];

const startOf2013 = Date.UTC(2013, 0, 1) / 1000;
/** How busy each hour of the day is, roughly. */
const hourWeights = [8, 6, 4, 3, 2, 2, 4, 7, 9, 9, 9, 9, 10, 10, 10, 10, 8, 10, 12, 13, 12, 12, 11, 10];
const passengerWeights = [0.2, 70, 14, 4, 2, 6, 4];
const milesPerDegree = { longitude: 52.4, latitude: 69 };

const cents = (amount: number): number => Math.round(amount * 100) / 100;
const normal = (random: Random): number =>
  Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());

/** An index, drawn in proportion to the weights. */
function draw(weights: number[], random: Random): number {
  let rest = random() * weights.reduce((sum, weight) => sum + weight);
  return Math.max(
    0,
    weights.findIndex((weight) => (rest -= weight) < 0),
  );
}

function drawRide(random: Random) {
  const hour = draw(hourWeights, random);
  const pickup = startOf2013 + 86_400 * Math.floor(365 * random()) + Math.floor(3600 * (hour + random()));
  const toAirport = random() < 0.02;
  const miles = cents(toAirport ? 16 + 4 * random() : Math.min(30, Math.exp(0.6 + 0.8 * normal(random))));
  const milesPerHour = (hour >= 7 && hour < 20 ? 9 : 13) * (1 + miles / 12) * Math.exp(0.25 * normal(random));
  const seconds = Math.round(45 + (3600 * miles) / milesPerHour);
  const [longitude, latitude] = [-73.98 + 0.015 * normal(random), 40.752 + 0.02 * normal(random)];
  const bearing = 2 * Math.PI * random();
  const places = [
    longitude,
    latitude,
    longitude + (0.75 * miles * Math.sin(bearing)) / milesPerDegree.longitude,
    latitude + (0.75 * miles * Math.cos(bearing)) / milesPerDegree.latitude,
  ];
  return { hour, pickup, toAirport, miles, seconds, places };
}

/** Card riders mostly press the 20% button; some press 25%, give less, round to dollars or give nothing. */
function drawCardTip(bill: number, random: Random): number {
  const habit = draw([3, 50, 12, 20, 15], random);
  if (habit === 4) return Math.max(1, Math.round(0.17 * bill));
  return cents(bill * [0, 0.2, 0.25, 0.15 + 0.05 * random()][habit]);
}

function drawTrip(random: Random): string {
  const { hour, pickup, toAirport, miles, seconds, places } = drawRide(random);
  const fare = toAirport ? 52 : Math.round(2 * (2.5 + 2.1 * miles + seconds / 300)) / 2;
  const surcharge = toAirport ? 0 : hour >= 20 || hour < 6 ? 0.5 : hour >= 16 ? 1 : 0;
  const tolls = miles > 8 && random() < 0.6 ? 5.33 : 0;
  const payment = random() < 0.004 ? 'NOC' : random() < Math.min(0.75, 0.45 + fare / 150) ? 'CRD' : 'CSH';
  const tip = payment === 'CRD' ? drawCardTip(fare + surcharge, random) : 0;
  const meterFailed = random() < 0.005;
  return [
    ...[random() < 0.5 ? 'CMT' : 'VTS', toAirport ? 2 : 1, random() < 0.01 ? 'Y' : 'N'],
    ...[formatDateTime(pickup), formatDateTime(pickup + seconds), draw(passengerWeights, random)],
    ...[seconds, meterFailed ? 0 : miles, ...places.map((degrees) => (meterFailed ? 0 : degrees.toFixed(6)))],
    ...[payment, fare, surcharge, 0.5, tip, tolls, cents(fare + surcharge + 0.5 + tip + tolls)],
  ].join(',');
}

function* csvChunks(rows: number, seed: number): Iterable<string> {
  const random = createRandom(seed);
  yield `${header.join(',')}\n`;
  for (let done = 0; done < rows; done += 1000) {
    yield Array.from({ length: Math.min(1000, rows - done) }, () => `${drawTrip(random)}\n`).join('');
  }
}

/** Invented trips as CSV, in the 2013 layout. About one in a hundred fails a cleaning rule. */
export function generatedTripsCsv(rows: number, seed: number): string {
  return [...csvChunks(rows, seed)].join('');
}

export function writeGeneratedTrips(path: string, rows: number, seed: number): Promise<void> {
  return pipeline(csvChunks(rows, seed), createWriteStream(path));
}
