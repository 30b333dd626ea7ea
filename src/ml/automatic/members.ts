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

export const clamp = (value: number, low: number, high: number): number =>
  Math.min(Math.max(value, low), high);

const isSmall = (examples: Examples, rows: Selection): boolean =>
  informativeRows(examples, rows) * scoreWidth(examples) <= MAX_LABELS_TO_BLEND;

/** Drawing rows softens outliers but loses rare values, so a table with rows and features enough draws only features. */
function drawsOf(examples: Examples, rows: Selection): Params {
  const drawsFeatures = examples.features.length >= MIN_FEATURES_TO_DRAW;
  const drawsRows = isSmall(examples, rows) && !(drawsFeatures && rows.length > MAX_ROWS_TO_DRAW_BOTH);
  return {
    subsamplingRate: drawsRows ? 0.7 : 1,
    ...(drawsFeatures && { featureSubsetStrategy: 'onethird' }),
  };
}

/** `penalty` multiplies the usual `regLambda`. */
export function boosterOf(examples: Examples, rows: Selection, own: Params, penalty = 1): Member {
  const width = scoreWidth(examples);
  const rounds = clamp(Math.floor(MAX_TREES / width), MIN_ROUNDS, MAX_ROUNDS);
  const stepSize = Math.max(isSmall(examples, rows) ? 0.05 : 0.1, Math.round(2500 / rounds) / 100);
  const rarity = rows.length / informativeRows(examples, rows);
  const params = {
    maxIter: clamp(Math.floor((MAX_TREES_PER_ROW * rows.length) / width), MIN_ROUNDS, rounds),
    stepSize,
    ...drawsOf(examples, rows),
    minInstancesPerNode: Math.round(rarity * clamp(rows.length / rarity / 2000, 2, 10)),
    regLambda: Number(
      (
        penalty *
        meanCurvature(examples, rows) *
        rarity *
        clamp(rows.length / rarity / 1000, 4, 100)
      ).toPrecision(3),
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

export const coefficientCount = ({ features }: Examples): number =>
  features.reduce((sum, feature) => sum + (feature.kind === 'category' ? feature.levels.length : 1), 0);

/** A ridge penalty that grows with the number of coefficients for each row. */
function linearMembers(examples: Examples, rows: Selection): Member[] {
  const size = coefficientCount(examples);
  if (size * scoreWidth(examples) > MAX_COEFFICIENTS) return [];
  const { hasClasses } = tasks[examples.task];
  const algorithm = hasClasses ? logisticRegression : linearRegression;
  const unit = hasClasses ? meanCurvature(examples, rows) : ridgeUnit(examples, rows);
  const regParam = Math.min(1e12, Number(((unit * size) / rows.length / 2).toPrecision(3)));
  // Under this penalty L-BFGS needs few steps, while each of Newton's takes the square of the coefficients.
  const params = { regParam, tol: 1e-4, ...(hasClasses && { solver: 'l-bfgs' }) };
  return [{ algorithm: algorithm.name, params: resolveParams(algorithm, params) }];
}

export const mainBooster = (examples: Examples, rows: Selection): Member =>
  boosterOf(examples, rows, { maxDepth: 6 });

/** Shallow trees with random thresholds resist noise and follow smooth curves. */
export const SHALLOW = { maxDepth: 3, featureSubsetStrategy: 'sqrt', stepSize: 0.08 };

/** What a small table gets beside the main booster and a network. Shallow trees stand in where there can be no network. */
export function smallTableMembers(examples: Examples, rows: Selection, hasNetwork: boolean): Member[] {
  if (!isSmall(examples, rows)) return [];
  const shallow = { ...boosterOf(examples, rows, SHALLOW), randomThresholds: true };
  return [...(hasNetwork ? [] : [shallow]), ...linearMembers(examples, rows)];
}

/** A booster that goes on gaining for very many rounds may lack depth. */
export function deeperBooster({ member, fits }: { member: Member; fits: { rounds: number }[] }): Member[] {
  const { maxIter, regLambda } = member.params;
  if (fits[0].rounds < 0.75 * MAX_ROUNDS) return [];
  const params = {
    maxDepth: 10,
    maxIter: Number(maxIter) / 4,
    stepSize: 0.1,
    regLambda: Number(regLambda) / 4,
    featureSubsetStrategy: 'onethird',
  };
  return [{ ...member, params: { ...member.params, ...params } }];
}

export const linearAlgorithmOf = ({ algorithm }: Member): Algorithm | undefined =>
  [linearRegression, logisticRegression].find(({ name }) => name === algorithm);
