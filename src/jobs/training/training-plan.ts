import { InvalidInput, quote } from '../../common/errors';
import type { Limits } from '../../common/settings';
import { tasks, toLossSpec } from '../../ml/task';
import { checkPlan, type Plan } from '../../ml/training/plan';
import { requireColumn } from '../../registry/datasets/columns';
import type { StoredDataset } from '../../registry/datasets/dataset';
import { checkLoss, checkMonotone } from './plan-constraints';
import { planFeatures, requireModest, type FeaturePlan } from './plan-features';
import { planTime, type TimePlan } from './plan-time';
import { resolveTarget, taskHints, type Target } from './target';
import type { Split, Training } from './training-request';

/** A training request checked against its dataset, with every choice made. It is the job's input. */
export interface TrainingPlan
  extends
    FeaturePlan,
    Pick<
      Training,
      'weight' | 'classWeights' | 'threshold' | 'promote' | 'exposure' | 'monotone' | 'derive' | 'floor'
    > {
  model: string;
  dataset: StoredDataset;
  target: Target;
  split: Split;
  fit: Plan;
  time?: TimePlan;
  /** For a repeat of an earlier training on later rows: the share of the rows that `split.testFrom` is to leave for the test. */
  testShare?: number;
  /** Absent from a job that an earlier release queued. */
  request?: Training;
}

function checkWeights(
  dataset: StoredDataset,
  { weight, classWeights }: Training,
  { task, column }: Target,
): void {
  if (classWeights && !tasks[task].hasClasses) {
    throw InvalidInput.about(
      'classWeights',
      `"classWeights" is for classes, and ${quote(column.name)} ${tasks[task].description}.`,
    );
  }
  if (weight === undefined) return;
  const profile = requireColumn(dataset, weight, 'weight');
  const { type, min = 0 } = profile;
  if (type !== 'number' || min < 0) {
    const fault = type === 'number' ? `holds ${min}` : `is a ${type}`;
    throw InvalidInput.about('weight', `${quote(weight)} ${fault}, and a weight is a number of at least 0.`);
  }
  requireModest(profile);
}

function checkSplit(dataset: StoredDataset, { split, promote }: Training): void {
  if (promote === 'if-better' && split.testFraction === 0) {
    throw InvalidInput.about(
      'promote',
      '"if-better" needs test rows to compare on. Raise "split.testFraction", or use "always".',
    );
  }
  if (split.groupBy !== undefined) requireColumn(dataset, split.groupBy, 'split.groupBy');
  if (split.column === undefined) return;
  const { type } = requireColumn(dataset, split.column, 'split.column');
  if ((type === 'datetime') !== (typeof split.testFrom === 'string')) {
    const wanted = type === 'datetime' ? 'a date such as "2013-12-01"' : 'a number';
    throw InvalidInput.about(
      'split.testFrom',
      `${quote(split.column)} is a ${type}, so "testFrom" must be ${wanted}.`,
    );
  }
}

/** Finds what is wrong with a request before any job is queued. It reads the dataset's profile, not its rows. */
export function planTraining(training: Training, dataset: StoredDataset, limits: Limits): TrainingPlan {
  const { model, algorithm, params, search, interval, split, threshold, thresholdMetric } = training;
  const { weight, classWeights, promote, exposure, monotone = {}, derive = {}, floor } = training;
  const target = resolveTarget(dataset, training);
  requireModest(target.column);
  checkLoss(dataset, training, target);
  const isConstrained = Object.keys(monotone).length > 0 || undefined;
  const fit: Plan = {
    ...{ algorithm, params, search, interval, threshold, thresholdMetric, isConstrained },
    loss: toLossSpec(training),
    quantiles: training.quantiles?.toSorted((a, b) => a - b),
    seed: split.seed,
  };
  checkPlan(fit, target.task, limits.gridSize);
  checkSplit(dataset, training);
  checkWeights(dataset, training, target);
  const time = planTime(dataset, training, target);
  const features = planFeatures(dataset, training, limits, time);
  checkMonotone(dataset, training, target, features.features);
  return {
    ...{
      model,
      dataset,
      target,
      split,
      fit,
      threshold,
      weight,
      classWeights,
      promote,
      exposure,
      floor,
      time,
    },
    monotone: isConstrained && monotone,
    derive: Object.keys(derive).length > 0 ? derive : undefined,
    request: training,
    ...features,
    warnings: [...taskHints(target, training), ...features.warnings],
  };
}
