import type { Algorithm, Params } from '../algorithm';
import { classShares, scoreWidth, type Examples, type Selection } from '../frame';
import { linearRegression, logisticRegression } from '../linear';
import { momentsOf } from '../linear/design';
import { lossOf } from '../losses';
import { meanVariance } from '../losses/softmax';
import { resolveParams } from '../params';
import { tasks } from '../task';
import { gradientBoosting } from '../trees/boosting';

/** Up to this many rows, times classes, fits are quick and one model's errors are largely noise that others cancel. */
const MAX_LABELS_TO_BLEND = 30_000;
const MAX_ROUNDS = 1000;
/** With many classes, rounds are fewer and steps longer, which bounds the model's size. */
const MAX_TREES = 4000;
const MAX_TREES_PER_ROW = 3;
const MIN_ROUNDS = 100;
const MIN_FEATURES_TO_DRAW = 12;
const MAX_ROWS_TO_DRAW_BOTH = 10_000;
const MAX_COEFFICIENTS = 3000;
/** What all the features together are expected to add to the variance of a mean's logarithm. */
const LOG_EFFECT_VARIANCE = 0.1;

/** One of the models that the automatic fit blends. */
export interface Member {
  algorithm: string;
  params: Params;
  randomThresholds?: boolean;
}

/** The mean second derivative of the loss before any tree. It turns a penalty in rows into `regLambda`. */
function meanCurvature(examples: Examples, rows: Selection): number {
  if (!tasks[examples.task].hasClasses) return 1;
  return meanVariance(classShares(examples, rows));
}

/** Under a log link a label of 0 tells little, so a table of rare counts is as small as its other rows are few. */
function informativeRows(examples: Examples, rows: Selection): number {
  if (lossOf(examples).link !== 'log') return rows.length;
  return rows.reduce((count, row) => count + Number(examples.labels[row] > 0), 0) || 1;
}

const clamp = (value: number, low: number, high: number): number => Math.min(Math.max(value, low), high);

function boostingMember(examples: Examples, rows: Selection, isSmall: boolean, own: Params): Member {
  const width = scoreWidth(examples);
  const rounds = clamp(Math.floor(MAX_TREES / width), MIN_ROUNDS, MAX_ROUNDS);
  const stepSize = Math.max(isSmall ? 0.05 : 0.1, Math.round(2500 / rounds) / 100);
  const rarity = rows.length / informativeRows(examples, rows);
  const params = {
    maxIter: clamp(Math.floor((MAX_TREES_PER_ROW * rows.length) / width), MIN_ROUNDS, rounds),
    stepSize,
    subsamplingRate: isSmall ? 0.7 : 1,
    minInstancesPerNode: Math.round(rarity * clamp(rows.length / rarity / 2000, 2, 10)),
    regLambda: Number(
      (meanCurvature(examples, rows) * rarity * clamp(rows.length / rarity / 1000, 4, 100)).toPrecision(3),
    ),
    validationFraction: 0.2,
    earlyStoppingRounds: Math.max(10, Math.round(2.5 / stepSize)),
    validationTol: rarity > 1 ? 0 : 2e-4,
    ...own,
  };
  return { algorithm: gradientBoosting.name, params: resolveParams(gradientBoosting, params) };
}

/** Spark's objective divides a least-squares penalty by the target's deviation. Under a log link, noisier labels get more. */
function ridgeUnit(examples: Examples, rows: Selection): number {
  const { mean, deviation } = momentsOf('the target', examples.labels, rows);
  const loss = lossOf(examples);
  if (loss.link !== 'log') return deviation;
  const dispersion = deviation ** 2 / (loss.variance?.(mean) ?? mean);
  return dispersion / LOG_EFFECT_VARIANCE || 1;
}

/** A ridge penalty that grows with the number of coefficients for each row. */
function linearMembers(examples: Examples, rows: Selection): Member[] {
  const size = examples.features.reduce(
    (sum, feature) => sum + (feature.kind === 'category' ? feature.levels.length : 1),
    0,
  );
  if (size * scoreWidth(examples) > MAX_COEFFICIENTS) return [];
  const { hasClasses } = tasks[examples.task];
  const algorithm = hasClasses ? logisticRegression : linearRegression;
  const unit = hasClasses ? meanCurvature(examples, rows) : ridgeUnit(examples, rows);
  const regParam = Math.min(1e12, Number(((unit * size) / rows.length / 2).toPrecision(3)));
  return [{ algorithm: algorithm.name, params: resolveParams(algorithm, { regParam, tol: 1e-4 }) }];
}

/**
 * Deep trees find interactions, shallow ones with random thresholds resist noise and follow smooth curves, and a
 * linear model needs the fewest rows. Which of them suits a table is left to its validation rows. A large table gets only the first.
 */
export function chooseMembers(examples: Examples, rows: Selection): Member[] {
  const isSmall = informativeRows(examples, rows) * scoreWidth(examples) <= MAX_LABELS_TO_BLEND;
  // Drawing rows softens outliers but loses rare values, so a table with rows and features enough draws only features.
  const draws: Params = {};
  if (examples.features.length >= MIN_FEATURES_TO_DRAW) {
    draws.featureSubsetStrategy = 'onethird';
    if (rows.length > MAX_ROWS_TO_DRAW_BOTH) draws.subsamplingRate = 1;
  }
  const deep = boostingMember(examples, rows, isSmall, { maxDepth: 6, ...draws });
  if (!isSmall) return [deep];
  const shallow = boostingMember(examples, rows, isSmall, {
    maxDepth: 3,
    featureSubsetStrategy: 'sqrt',
    stepSize: 0.08,
  });
  return [deep, { ...shallow, randomThresholds: true }, ...linearMembers(examples, rows)];
}

export const linearAlgorithmOf = ({ algorithm }: Member): Algorithm | undefined =>
  [linearRegression, logisticRegression].find(({ name }) => name === algorithm);
