// Compiled strictly against the built client by types.test.ts, and then run. A wrong type fails the compilation.
import { createClient, unwrap } from 'tipjar/client';

async function main(baseUrl: string): Promise<void> {
  const tipjar = createClient({ baseUrl });
  const trip = {
    payment_type: 'CRD',
    vendor_id: 'VTS',
    rate_code: 1,
    pickup_datetime: '2013-12-06 18:20:00',
    passenger_count: 1,
    trip_time_in_secs: 600,
    trip_distance: 2.1,
    fare_amount: 10.5,
  };
  const one = await unwrap(tipjar.POST('/v1/tips/predict', { body: trip }));
  const many = await unwrap(tipjar.POST('/v1/tips/predict', { body: [trip, trip] }));
  const params = { path: { name: 'tip-amount' } };
  const rows = await unwrap(tipjar.POST('/v1/models/{name}/predict', { params, body: { rows: [trip] } }));
  const amounts: number[] = [one.tipAmount, ...many.map((tip) => tip.tipAmount), rows.predictions[0].value];
  console.log(JSON.stringify(amounts));
}

void main(process.argv[2]);
