import { gather, type Column, type Selection } from '../frame';
import { choleskySolver, dot } from '../vectors';
import { weightedMean } from '../statistics';
import { subsample } from '../validation/partition';

const MAX_ROWS = 1000;
const MIN_ROWS = 20;
/** A few rows may have been corrected by hand. */
const MAX_SHARE_OFF = 0.05;
/** As a share of the label: it may have been rounded. */
const TOLERANCE = 0.002;
const MAX_COLUMNS_TO_SOLVE = 100;
const MAX_COLUMNS_TO_PAIR = 500;

const pairings: ((a: number, b: number) => number)[] = [
  (a, b) => a + b,
  (a, b) => a - b,
  (a, b) => a * b,
  (a, b) => a / b,
];

/** The columns whose least-squares coefficients are nearer 1 or -1 than 0, with those signs. */
function signedColumns(columns: Float64Array[], labels: Float64Array): [column: number, sign: number][] {
  const centred = columns.map((column) => {
    const mean = weightedMean(column);
    return column.map((x) => x - mean);
  });
  const gram = centred.map((a) => Float64Array.from(centred, (b) => dot(a, b)));
  const coefficients = choleskySolver(gram)(Float64Array.from(centred, (a) => dot(a, labels)));
  return [...coefficients.keys()]
    .filter((i) => Math.abs(coefficients[i]) > 0.5)
    .map((i) => [i, Math.sign(coefficients[i])]);
}

/** Columns of which the label is the sum or difference, or two of which it is the product or ratio. Empty if there are none. */
export function findFormula(given: readonly Column[], allLabels: Column, training: Selection): number[] {
  const rows = subsample(training, MAX_ROWS).filter((row) => allLabels[row] !== 0);
  if (rows.length < MIN_ROWS || given.length < 2) return [];
  const labels = gather(allLabels, rows);
  const columns = given.map((column) => gather(column, rows).map((x) => x || 0));
  const mean = weightedMean(labels);
  const spread = weightedMean(labels.map((label) => Math.abs(label - mean)));
  const holds = (formula: (i: number) => number): boolean => {
    let spare = MAX_SHARE_OFF * rows.length;
    for (let i = 0; i < rows.length; i++) {
      const isNear =
        Math.abs(formula(i) - labels[i]) <= TOLERANCE * Math.min(Math.abs(labels[i]), 5 * spread);
      // Nearly every formula fails from the first rows on.
      if (!isNear && (--spare < 0 || (i === 3 && MAX_SHARE_OFF * rows.length - spare === 4))) return false;
    }
    return true;
  };
  if (columns.some((column) => holds((i) => column[i]))) return [];
  const parts = columns.length <= MAX_COLUMNS_TO_SOLVE ? signedColumns(columns, labels) : [];
  if (holds((i) => parts.reduce((sum, [column, sign]) => sum + sign * columns[column][i], 0)))
    return parts.map(([column]) => column);
  const paired = columns.slice(0, MAX_COLUMNS_TO_PAIR);
  for (const [first, a] of paired.entries())
    for (const [second, b] of paired.entries())
      if (first !== second && pairings.some((pairing) => holds((i) => pairing(a[i], b[i]))))
        return [first, second];
  return [];
}
