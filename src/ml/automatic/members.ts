import type { Algorithm, Params } from '../algorithm';
import { classShares, scoreWidth, type Examples, type Selection } from '../frame';
import { linearRegression, logisticRegression } from '../linear';
import { momentsOf } from '../linear/design';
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

const clamp = (value: number, low: number, high: number): number => Math.min(Math.max(value, low), high);

function boostingMember(examples: Examples, rows: Selection, isSmall: boolean, own: Params): Member {
  const width = scoreWidth(examples);
  const rounds = clamp(Math.floor(MAX_TREES / width), MIN_ROUNDS, MAX_ROUNDS);
  const stepSize = Math.max(isSmall ? 0.05 : 0.1, Math.round(2500 / rounds) / 100);
  const params = {
    maxIter: clamp(Math.floor((MAX_TREES_PER_ROW * rows.length) / width), MIN_ROUNDS, rounds),
    stepSize,
    subsamplingRate: isSmall ? 0.7 : 1,
    minInstancesPerNode: Math.round(clamp(rows.length / 2000, 2, 10)),
    regLambda: Number((meanCurvature(examples, rows) * clamp(rows.length / 1000, 4, 100)).toPrecision(3)),
    validationFraction: 0.2,
    earlyStoppingRounds: Math.max(10, Math.round(2.5 / stepSize)),
    validationTol: 2e-4,
    ...own,
  };
  return { algorithm: gradientBoosting.name, params: resolveParams(gradientBoosting, params) };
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
  // Spark's objective divides a regression's ridge penalty by the target's deviation.
  const unit = hasClasses
    ? meanCurvature(examples, rows)
    : momentsOf('the target', examples.labels, rows).deviation;
  const regParam = Math.min(1e12, Number(((unit * size) / rows.length / 2).toPrecision(3)));
  return [{ algorithm: algorithm.name, params: resolveParams(algorithm, { regParam, tol: 1e-4 }) }];
}

/**
 * Deep trees find interactions, shallow ones with random thresholds resist noise and follow smooth curves, and a
 * linear model needs the fewest rows. Which of them suits a table is left to its validation rows. A large table gets only the first.
 */
export function chooseMembers(examples: Examples, rows: Selection): Member[] {
  const isSmall = rows.length * scoreWidth(examples) <= MAX_LABELS_TO_BLEND;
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
