import { raceBoosting } from '../harness/boosting-race.mjs';
import { loadTrips, targets } from '../harness/trips.mjs';

export default async function* boosting(settings, copies = 1) {
  const trips = await loadTrips(settings.scratch, copies);
  for (const [name, target] of Object.entries(targets))
    yield await raceBoosting({ ...trips, name: `${name} of ${trips.name}` }, target, settings);
}
