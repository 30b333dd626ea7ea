import { gather, withExposure, type Examples, type Selection } from '../frame';
import { lossOf } from '../losses';
import type { Predictor, Sum } from '../predictor';
import { weightedMean } from '../statistics';
import { predictRows } from '../validation/partition';
import { choleskySolver, dot, norm, subtract } from '../vectors';

/** The work grows with the cube of the number of weights. */
export const MAX_WEIGHTS_FOR_ERRORS = 500;
/** A coefficient with more than this share outside the Hessian's range is not determined by the rows. */
const MAX_UNDETERMINED = 1e-4;

/** An unpenalised fit at its minimum. */
export interface Minimum {
  /** Of the mean loss. */
  hessian: Float64Array[];
  rows: number;
  /** Of a least-squares fit's standardised label, or Pearson's. Absent where the dispersion is 1. */
  meanSquaredError?: number;
  /** The coefficients of some weights, as a linear function of them: with no offset. */
  toSum(weights: Float64Array): Sum;
}

/** The mean squared residual, each over its row's variance. Undefined for a loss whose dispersion is known. */
export function meanPearsonError(
  examples: Examples,
  rows: Selection,
  predictor: Predictor,
): number | undefined {
  const loss = lossOf(examples);
  if (!loss.variance) return undefined;
  const { labels, weights } = examples;
  const means = withExposure(examples, rows, predictRows(examples, rows, predictor));
  const errors = means.map((mean, i) => (labels[rows[i]] - mean) ** 2 / loss.variance!(mean));
  return weightedMean(errors, weights && gather(weights, rows));
}

const flatten = ({ intercept, terms }: Sum): number[] => [
  intercept,
  ...terms.flatMap((term) => (term.kind === 'number' ? term.coefficient : term.coefficients)),
];

/**
 * The usual standard errors, in the shape of the model. Every level of a category has a coefficient, so the Hessian
 * is singular, and the errors are those of the shortest solution, which is the one that the solvers give. A number
 * that is collinear with other features gets NaN.
 */
export function standardErrors(minimum: Minimum): Sum | undefined {
  const { hessian, rows, meanSquaredError } = minimum;
  const solve = choleskySolver(hessian);
  const project = (vector: Float64Array): Float64Array => {
    const solved = solve(vector);
    return Float64Array.from(hessian, (row) => dot(row, solved));
  };
  const units = hessian.map((row, j) => row.map((_, k) => Number(j === k)));
  const rank = Math.round(units.reduce((trace, unit, j) => trace + project(unit)[j], 0));
  if (rows <= rank) return undefined;
  const dispersion = meanSquaredError === undefined ? 1 / rows : meanSquaredError / (rows - rank);

  const slopes = units.map((unit) => flatten(minimum.toSum(unit)));
  let next = 0;
  const nextError = (mustBeDetermined: boolean): number => {
    const place = next++;
    const slope = Float64Array.from(slopes, (all) => all[place]);
    const inRange = project(slope);
    const isDetermined = norm(subtract(slope, inRange)) <= MAX_UNDETERMINED * norm(slope);
    if (norm(slope) === 0 || (mustBeDetermined && !isDetermined)) return NaN;
    const own = isDetermined ? slope : inRange;
    return Math.sqrt(dispersion * dot(own, solve(own)));
  };
  const shape = minimum.toSum(units[0]);
  return {
    intercept: nextError(false),
    terms: shape.terms.map((term) =>
      term.kind === 'number'
        ? { ...term, coefficient: nextError(true) }
        : { ...term, coefficients: term.coefficients.map(() => nextError(false)) },
    ),
    trees: [],
  };
}
