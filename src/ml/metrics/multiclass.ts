import { likeliestClass } from '../task';
import type { ClassMetrics, Metrics } from './metrics';

/** Probabilities are kept a rounding error away from 0 and 1, as in scikit-learn, so the loss is finite. */
export function surprise(likelihood: number): number {
  return -Math.log(Math.min(Math.max(likelihood, Number.EPSILON), 1 - Number.EPSILON));
}

const ratio = (part: number, whole: number): number | null => (whole > 0 ? part / whole : null);
const total = (values: number[]): number => values.reduce((sum, value) => sum + value, 0);

function classMetrics(confusionMatrix: number[][], k: number): ClassMetrics {
  const right = confusionMatrix[k][k];
  const rows = total(confusionMatrix[k]);
  const predicted = total(confusionMatrix.map((counts) => counts[k]));
  return {
    rows,
    precision: ratio(right, predicted),
    recall: ratio(right, rows),
    f1: ratio(2 * right, rows + predicted),
  };
}

/** `scores` are laid out [row][class]. A class that neither occurs nor is predicted is left out of the averages. */
export function multiclassErrors(labels: ArrayLike<number>, scores: Float64Array): Omit<Metrics, 'rows'> {
  const rows = labels.length;
  const width = rows && scores.length / rows;
  const confusionMatrix = Array.from({ length: width }, () => new Array<number>(width).fill(0));
  let loss = 0;
  for (let row = 0; row < rows; row++) {
    confusionMatrix[labels[row]][likeliestClass(scores, row, width)]++;
    loss += surprise(scores[row * width + labels[row]]);
  }
  return { logLoss: loss / rows, ...confusionErrors(confusionMatrix) };
}

type ConfusionErrors = Record<'accuracy' | 'errorRate' | 'macroF1' | 'weightedF1', number> & {
  confusionMatrix: number[][];
  perClass: ReturnType<typeof classMetrics>[];
};

/** The matrix counts rows by actual class, then by predicted class. */
export function confusionErrors(confusionMatrix: number[][]): ConfusionErrors {
  const rows = total(confusionMatrix.map(total));
  const perClass = confusionMatrix.map((_, k) => classMetrics(confusionMatrix, k));
  const right = total(confusionMatrix.map((counts, k) => counts[k]));
  const f1s = perClass.flatMap(({ f1 }) => f1 ?? []);
  return {
    accuracy: right / rows,
    errorRate: (rows - right) / rows,
    macroF1: total(f1s) / f1s.length,
    weightedF1: total(perClass.map((figures) => figures.rows * (figures.f1 ?? 0))) / rows,
    confusionMatrix,
    perClass,
  };
}
