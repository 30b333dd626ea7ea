import { quote } from '../../../common/errors';
import { Ingestion } from '../../ingestion/ingestion';
import type { Recipe } from '../../ingestion/recipe';
import { taxiDerivations } from './derived';
import { storeTrips } from './ingest';
import { matchTrips } from './match';

const walkthroughFeatures = [
  ...['payment_type', 'vendor_id', 'rate_code', 'traffic_time_bin'],
  ...['pickup_hour', 'weekday', 'passenger_count', 'trip_time_in_secs', 'trip_distance', 'fare_amount'],
];
const knownAfterTipping = new Set(['total_amount', 'tip_amount', 'tipped', 'tip_class']);

export const taxiRecipe: Recipe = {
  name: 'taxi',
  ingest: (request) => Ingestion.run(request, storeTrips),
  store: storeTrips,
  match: matchTrips,
  derived: taxiDerivations,
  defaultFeatures({ columns }, target) {
    const found = walkthroughFeatures.flatMap(
      (feature) => columns.find(({ name }) => name === feature && name !== target) ?? [],
    );
    return {
      features: found.filter(({ distinct }) => distinct > 0).map(({ name }) => name),
      warnings: found
        .filter(({ distinct }) => distinct === 0)
        .map(({ name }) => `Column ${quote(name)} is left out of the features: it is empty.`),
    };
  },
  isCategory: (column) => column.type === 'category',
  leaks: (column, target) => column === target || knownAfterTipping.has(column),
  classTargets: ['tip_class'],
  baseline: 'payment_type',
  segment: { name: 'cardOnly', column: 'payment_type', value: 'CRD' },
};
