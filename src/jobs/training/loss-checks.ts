import { quote, Unprocessable } from '../../common/errors';
import { gather, type Column, type Labelled, type Selection } from '../../ml/frame';
import { lossFor } from '../../ml/losses';
import { weightedMean } from '../../ml/statistics';
import type { LossSpec } from '../../ml/task';
import { subsample } from '../../ml/validation/partition';

const MAX_ROWS_NAMED = 20;
const SAMPLE_ROWS = 50_000;
/** With fewer rows, skewness is mostly chance. */
const MIN_ROWS = 100;
const MIN_SKEWNESS = { count: 1, amount: 2 };
/** Whole numbers with a larger mean are more likely rounded amounts. */
const MAX_MEAN_COUNT = 50;

export function requireDomain(loss: LossSpec, target: string, labels: Column): void {
  const { domain } = lossFor(loss);
  if (!domain) return;
  const rows: number[] = [];
  let count = 0;
  for (let row = 0; row < labels.length; row++)
    if (!Number.isNaN(labels[row]) && !domain.holds(labels[row]) && count++ < MAX_ROWS_NAMED) rows.push(row);
  if (count === 0) return;
  const examples = rows
    .slice(0, 5)
    .map((row) => `row ${row} holds ${labels[row]}`)
    .join(', ');
  const other = labels.every((label) => !(label < 0))
    ? ', or use "tweedie", which takes 0'
    : ', or use another loss';
  throw new Unprocessable(
    `The loss "${loss.name}" needs a target that is ${domain.rule}, and ${quote(target)} is not in ${count} of the rows: ${examples} (counting from 0). Correct or remove them${other}.`,
    rows.map((row) => ({
      row,
      field: target,
      message: `${quote(target)} is ${labels[row]}, and must be ${domain.rule}.`,
    })),
  );
}

/** Names a loss for a target that looks like a count or a skewed amount. */
export function lossHints(target: string, examples: Labelled, training: Selection): string[] {
  const labels = gather(examples.labels, subsample(training, SAMPLE_ROWS));
  if (labels.length < MIN_ROWS || labels.some((label) => label < 0)) return [];
  const mean = weightedMean(labels);
  const [variance, third] = [2, 3].map((power) =>
    weightedMean(labels.map((label) => (label - mean) ** power)),
  );
  const skewness = third / variance ** 1.5;
  const hint = (kind: string, loss: string): string[] => [
    `${quote(target)} looks like ${kind}, and was fitted by squared error. "loss": "${loss}" may suit it better.`,
  ];
  const hasZeros = labels.includes(0);
  // A Poisson count of any mean is skewed by its coefficient of variation, so less will do where it reaches 0.
  const isSkewed = skewness >= MIN_SKEWNESS.count || (hasZeros && skewness >= Math.sqrt(variance) / mean / 2);
  if (mean <= MAX_MEAN_COUNT && isSkewed && labels.every(Number.isInteger)) return hint('a count', 'poisson');
  if (!(skewness >= MIN_SKEWNESS.amount)) return [];
  return hasZeros ? hint('a skewed amount that can be 0', 'tweedie') : hint('a skewed amount', 'gamma');
}
