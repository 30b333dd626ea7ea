import { InvalidInput, quote, quoteAll, Unprocessable } from '../../common/errors';
import { findLevel } from '../../data/values/levels';
import { shareRows, type Column, type Selection } from '../../ml/frame';
import { unexposedWarnings } from '../evaluations/groups';
import type { LoadedColumn } from '../inputs/column-loader';
import type { SplitRows } from './split-rows';
import type { Training } from './training-request';

/** Trees add weights as whole numbers, which keep too few digits of an average one beside a larger one than this. */
const MAX_WEIGHT = 4096;

const rowsAboveZero = (rows: Selection, { values }: LoadedColumn): Selection =>
  shareRows(rows.filter((row) => values[row] > 0));

/** A row whose weight or exposure is 0 or missing takes no part in the fit. */
export function weightedRows(rows: Selection, column: LoadedColumn, field = 'weight'): Selection {
  const kept = rowsAboveZero(rows, column);
  if (kept.length >= 2) return kept;
  throw new Unprocessable(
    `${quote(column.name)} gives fewer than two training rows ${field === 'weight' ? 'a' : 'an'} ${field} above 0. Choose another "${field}".`,
  );
}

export function exposedRows(split: SplitRows, exposure: LoadedColumn): SplitRows {
  const [training, test] = [
    weightedRows(split.training, exposure, 'exposure'),
    rowsAboveZero(split.test, exposure),
  ];
  const lost = split.training.length + split.test.length - training.length - test.length;
  return { training, test, warnings: [...split.warnings, ...unexposedWarnings(lost, exposure)] };
}

function namedWeights(given: Record<string, number>, classes: readonly string[]): number[] {
  const weights = classes.map(() => 1);
  for (const [name, weight] of Object.entries(given)) {
    const level = findLevel(classes, name);
    if (level === undefined)
      throw InvalidInput.about(
        'classWeights',
        `The target is never ${quote(name)}. Its classes are ${quoteAll(classes)}.`,
      );
    weights[classes.indexOf(level)] = weight;
  }
  return weights;
}

/** Each training row's own weight times that of its class, scaled to a mean of 1. `balanced` gives each class the same total. */
export function fitWeights(
  labels: Column,
  rows: Selection,
  {
    own,
    classWeights,
    classes,
  }: { own?: Column; classWeights?: Training['classWeights']; classes: readonly string[] },
): Column | undefined {
  if (!own && !classWeights) return undefined;
  const weights = new Float64Array(new SharedArrayBuffer(8 * labels.length));
  for (const row of rows) weights[row] = own ? own[row] : 1;
  if (classWeights) {
    const totals = classes.map(() => 0);
    for (const row of rows) totals[labels[row]] += weights[row];
    const factors =
      classWeights === 'balanced' ? totals.map((total) => 1 / total) : namedWeights(classWeights, classes);
    for (const row of rows) weights[row] *= factors[labels[row]];
  }
  const mean = rows.reduce((sum, row) => sum + weights[row] / rows.length, 0);
  for (const row of rows) weights[row] /= mean;
  if (rows.every((row) => weights[row] <= MAX_WEIGHT)) return weights;
  throw new Unprocessable(
    `One row weighs more than ${MAX_WEIGHT} times the average. Lower the largest weights.`,
  );
}
