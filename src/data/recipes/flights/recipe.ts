import { quoteAll } from '../../../common/errors';
import { Ingestion } from '../../ingestion/ingestion';
import type { Recipe } from '../../ingestion/recipe';
import { ends, outcomes, readingsAt, schemas } from './columns';
import { dateParts, flightDerivations } from './derived';
import { storeFlights } from './ingest';
import { matchFlights } from './match';

const calendar = [...dateParts, 'day_of_week'];
const walkthroughFeatures = [
  ...[...calendar, 'carrier', ...ends],
  ...['crs_dep_time', 'crs_arr_time', ...ends.flatMap(readingsAt)],
];

export const flightsRecipe: Recipe = {
  name: 'flights',
  ingest: (request) => Ingestion.run(request, storeFlights),
  store: storeFlights,
  match: matchFlights,
  derived: flightDerivations,
  ignores: (column) => !schemas.flights.types.has(column),
  defaultFeatures({ columns }, target) {
    const found = walkthroughFeatures.flatMap(
      (feature) => columns.find(({ name }) => name === feature && name !== target) ?? [],
    );
    const empty = found.filter(({ distinct }) => distinct === 0).map(({ name }) => name);
    return {
      features: found.map(({ name }) => name).filter((name) => !empty.includes(name)),
      warnings: empty.length > 0 ? [`Empty columns are left out of the features: ${quoteAll(empty)}.`] : [],
    };
  },
  date: { name: 'fl_date', parts: dateParts },
  isCategory: ({ name, type }) => type === 'category' || calendar.includes(name),
  leaks: (column, target) => column === target || Object.hasOwn(outcomes, column),
};
