import type { VNode } from 'preact';
import { Form, Input, NumberInput, Select } from '../../components/fields';

export const exampleTrip = {
  fare: '18.50',
  miles: '4.2',
  minutes: '19',
  passengers: '1',
  pickup: '2013-12-06T18:20',
  payment: 'CRD',
  vendor: 'VTS',
  rate: '1',
};
/** `more` has the inputs that the live models need beyond these, by their own names. */
export type TypedTrip = typeof exampleTrip & { more?: Record<string, string> };

/** The trip in the API's names and units. */
export function rowOf(trip: TypedTrip): Record<string, string | number | null> {
  return {
    ...Object.fromEntries(Object.entries(trip.more ?? {}).map(([name, text]) => [name, text.trim() || null])),
    payment_type: trip.payment,
    vendor_id: trip.vendor,
    rate_code: Number(trip.rate),
    pickup_datetime: `${trip.pickup.replace('T', ' ')}:00`,
    passenger_count: Number(trip.passengers),
    trip_time_in_secs: Math.round(60 * Number(trip.minutes)),
    trip_distance: Number(trip.miles),
    fare_amount: Number(trip.fare),
  };
}

const rates = ['Standard', 'JFK', 'Newark', 'Nassau or Westchester', 'Negotiated', 'Group ride'];

export function TripForm({
  trip,
  onChange,
  onSubmit,
}: {
  trip: TypedTrip;
  onChange: (trip: TypedTrip) => void;
  onSubmit: () => void;
}): VNode {
  const bound = (name: keyof typeof exampleTrip) => ({
    value: trip[name],
    onChange: (value: string) => onChange({ ...trip, [name]: value }),
  });
  const amount = { required: true, min: 0 };
  return (
    <Form onSubmit={onSubmit}>
      <div class="fields pairs">
        <NumberInput label="Fare (US$)" {...amount} {...bound('fare')} />
        <Select
          label="Paid by"
          choices={[
            ['CRD', 'Card'],
            ['CSH', 'Cash'],
          ]}
          {...bound('payment')}
        />
        <NumberInput label="Distance (miles)" {...amount} {...bound('miles')} />
        <NumberInput label="Duration (minutes)" {...amount} {...bound('minutes')} />
        <Input label="Pickup (New York time)" type="datetime-local" required wide {...bound('pickup')} />
        <NumberInput label="Passengers" {...amount} whole {...bound('passengers')} />
        <Select label="Rate" choices={rates.map((label, at) => [String(at + 1), label])} {...bound('rate')} />
        <Select
          label="Meter vendor"
          wide
          choices={[
            ['VTS', 'VeriFone (VTS)'],
            ['CMT', 'Creative Mobile (CMT)'],
          ]}
          {...bound('vendor')}
        />
        {Object.entries(trip.more ?? {}).map(([name, value]) => (
          <Input
            key={name}
            label={name}
            hint="The live models need this too."
            value={value}
            onChange={(text) => onChange({ ...trip, more: { ...trip.more, [name]: text } })}
          />
        ))}
      </div>
      <button class="button primary">Predict the tip</button>
    </Form>
  );
}
