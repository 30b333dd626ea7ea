import { predictRows } from '../../../src/ml/validation/partition';
import type { Trained } from '../../../src/ml/training/train';
import { examplesOf, type Trips } from '../generated-trips';

/** How the intervals do on the test rows that were paid in one way, and whose fare passes `keep`. */
export function intervalsOn(
  trips: Trips,
  trained: Trained,
  payment: string,
  keep: (fare: number) => boolean = () => true,
) {
  const { payment_type, fare_amount, tip_amount } = trips.columns;
  const feature = trips.features.find(({ name }) => name === 'payment_type');
  const level = feature?.kind === 'category' ? feature.levels.indexOf(payment) : NaN;
  const rows = trips.test.filter((row) => payment_type[row] === level && keep(fare_amount[row]));
  const [values, below, above] = [trained.predictor, trained.interval!.below, trained.interval!.above].map(
    (predictor) => predictRows(examplesOf(trips, 'tip_amount'), rows, predictor),
  );
  const covered = rows.filter(
    (row, i) => values[i] + below[i] <= tip_amount[row] && tip_amount[row] <= values[i] + above[i],
  );
  return {
    coverage: covered.length / rows.length,
    width: above.reduce((sum, offset, i) => sum + offset - below[i], 0) / rows.length,
    holdPrediction: below.every((offset, i) => offset <= 0 && above[i] >= 0),
  };
}
