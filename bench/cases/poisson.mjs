import { raceBoosting } from '../harness/boosting-race.mjs';
import { loadTrips, targets } from '../harness/trips.mjs';

export default async function* poisson(settings) {
  const trips = await loadTrips(settings.scratch);
  const target = { ...targets.tip_amount, loss: { name: 'poisson' }, metric: 'devianceExplained', speed: 1 };
  yield await raceBoosting(
    { ...trips, name: `tip_amount of ${trips.name} by the Poisson loss` },
    target,
    settings,
  );
}
