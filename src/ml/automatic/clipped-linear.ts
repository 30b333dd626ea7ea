import type { Algorithm, FitRequest } from '../algorithm';
import { signOf, type Column, type Examples, type Selection } from '../frame';
import { momentsOf } from '../linear/design';
import { lossOf } from '../losses';
import { mapSums, type Predictor } from '../predictor';

const MAX_DEVIATIONS = 3;

/** The rows' range, less any outliers. */
function rangeOf(name: string, column: Column, rows: Selection): number[] {
  const { mean, deviation } = momentsOf(name, column, rows);
  let [low, high] = [mean, mean];
  for (const row of rows) {
    if (column[row] < low) low = column[row];
    if (column[row] > high) high = column[row];
  }
  return [
    Math.max(low, mean - MAX_DEVIATIONS * deviation),
    Math.min(high, mean + MAX_DEVIATIONS * deviation),
  ];
}

/** Leaves out each monotone feature whose coefficient has the wrong sign, until none has. */
async function fitWithSigns(algorithm: Algorithm, request: FitRequest): Promise<Predictor> {
  const { examples } = request;
  const { predictor } = await algorithm.fit(request);
  const wrong = predictor.terms
    .filter(
      (term) => term.kind === 'number' && term.coefficient * signOf(examples.features[term.feature]) < 0,
    )
    .map(({ feature }) => feature);
  if (wrong.length === 0) return predictor;
  const columns = examples.columns.map((column, i) =>
    wrong.includes(i) ? new Uint8Array(column.length) : column,
  );
  return fitWithSigns(algorithm, { ...request, examples: { ...examples, columns } });
}

/** Least squares stands in for a loss that is not smooth. The validation rows say what that is worth. */
const withSmoothLoss = (examples: Examples): Examples =>
  lossOf(examples).linear ? examples : { ...examples, loss: undefined };

/** A linear model whose terms stay level beyond the usual values, as trees do, so that no outlier throws it far. */
export async function fitClipped(algorithm: Algorithm, request: FitRequest): Promise<Predictor> {
  const { examples, rows } = request;
  const ranges = examples.features.map(({ name, kind }, i) =>
    kind === 'number' ? rangeOf(name, examples.columns[i], rows) : undefined,
  );
  const columns = examples.columns.map((column, i) => {
    const range = ranges[i];
    return range ? Float64Array.from(column, (x) => Math.min(Math.max(x, range[0]), range[1])) : column;
  });
  const predictor = await fitWithSigns(algorithm, {
    ...request,
    examples: { ...withSmoothLoss(examples), columns },
  });
  return mapSums(predictor, (sum) => ({
    ...sum,
    terms: sum.terms.map((term) =>
      term.kind === 'number' ? { ...term, range: ranges[term.feature] } : term,
    ),
  }));
}
