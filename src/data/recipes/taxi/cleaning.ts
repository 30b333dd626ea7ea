import type { CleaningRule } from '../../ingestion/ingestion';

/** The walkthroughs' filter, by the column that each rule needs. A row counts under the first that it fails. */
export const taxiCleaning = new Map<string, CleaningRule>(
  Object.entries({
    passenger_count: {
      reason: 'passenger_count is not 1 to 7',
      keeps: 'passenger_count > 0 AND passenger_count < 8',
    },
    payment_type: { reason: 'payment_type is not CSH or CRD', keeps: `payment_type IN ('CSH', 'CRD')` },
    tip_amount: {
      reason: 'tip_amount is not from 0 to under 30',
      keeps: 'tip_amount >= 0 AND tip_amount < 30',
    },
    fare_amount: {
      reason: 'fare_amount is not from 1 to under 150',
      keeps: 'fare_amount >= 1 AND fare_amount < 150',
    },
    trip_distance: {
      reason: 'trip_distance is not between 0 and 100',
      keeps: 'trip_distance > 0 AND trip_distance < 100',
    },
    trip_time_in_secs: {
      reason: 'trip_time_in_secs is not between 30 and 7200',
      keeps: 'trip_time_in_secs > 30 AND trip_time_in_secs < 7200',
    },
  }),
);
