export const taskNames = ['binary', 'regression', 'multiclass'] as const;
export type Task = (typeof taskNames)[number];

/** A model's size and its training time grow with its classes. */
export const MAX_CLASSES = 256;

export const regressionMetricNames = ['rmse', 'mae', 'r2'] as const;
/** Of a regression whose loss is not the squared error. */
export const devianceMetricNames = ['deviance', 'devianceExplained'] as const;
export const binaryMetricNames = [
  'auc',
  'aucPr',
  'precision',
  'recall',
  'f1',
  'errorRate',
  'accuracy',
  'logLoss',
  'brier',
] as const;
export const multiclassMetricNames = [
  'logLoss',
  'accuracy',
  'errorRate',
  'macroF1',
  'weightedF1',
  'brier',
] as const;
export type MetricName = (
  | typeof regressionMetricNames
  | typeof devianceMetricNames
  | typeof binaryMetricNames
  | typeof multiclassMetricNames
)[number];

/** How a predictor's sums become its scores. */
export type Link = 'identity' | 'logit' | 'log' | 'softmax' | 'normalize' | 'one-vs-rest';

/** Which loss a fit minimises. It is plain data, so that threads and jobs can pass it on. */
export type LossSpec =
  | { name: 'squared' | 'logistic' | 'softmax' | 'absolute' | 'poisson' | 'gamma' }
  | { name: 'tweedie'; power: number }
  | { name: 'pinball'; level: number };
export type LossName = LossSpec['name'];

/** Those that a request can name. */
export const regressionLosses = ['squared', 'absolute', 'poisson', 'gamma', 'tweedie'] as const;
export const DEFAULT_TWEEDIE_POWER = 1.5;

/** A loss as requests, versions and model files name it. */
export interface NamedLoss {
  loss?: (typeof regressionLosses)[number];
  tweediePower?: number;
}

/** Undefined for the task's own loss. */
export function toLossSpec({ loss, tweediePower = DEFAULT_TWEEDIE_POWER }: NamedLoss): LossSpec | undefined {
  if (loss === undefined || loss === 'squared') return undefined;
  return loss === 'tweedie' ? { name: loss, power: tweediePower } : { name: loss };
}

/** What the rest of tipjar needs to know about a kind of target. */
export interface TaskTraits {
  /** Completes "a target that ...". */
  description: string;
  /** Whether a label is the index of a class, and not a quantity. */
  hasClasses: boolean;
  /** Whether a row has a score for each class, and not a single one. */
  scoresEachClass: boolean;
  /** What a fit minimises when no loss is named. */
  defaultLoss: LossSpec;
  /** The link of a model whose leaves hold mean labels, as those of a forest do. */
  meanLink: Link;
  metrics: readonly MetricName[];
  /** Ranks models when no metric is named. */
  primaryMetric: MetricName;
}

export const tasks: Record<Task, TaskTraits> = {
  regression: {
    description: 'is a quantity',
    hasClasses: false,
    scoresEachClass: false,
    defaultLoss: { name: 'squared' },
    meanLink: 'identity',
    metrics: regressionMetricNames,
    primaryMetric: 'rmse',
  },
  binary: {
    description: 'has two classes',
    hasClasses: true,
    scoresEachClass: false,
    defaultLoss: { name: 'logistic' },
    meanLink: 'identity',
    metrics: binaryMetricNames,
    primaryMetric: 'auc',
  },
  multiclass: {
    description: 'has several classes',
    hasClasses: true,
    scoresEachClass: true,
    defaultLoss: { name: 'softmax' },
    meanLink: 'normalize',
    metrics: multiclassMetricNames,
    primaryMetric: 'logLoss',
  },
};

/** The index of the highest of a row's `width` scores. Of equal ones, the first. */
export function likeliestClass(scores: Float64Array, row: number, width: number): number {
  const first = row * width;
  let best = 0;
  for (let k = 1; k < width; k++) if (scores[first + k] > scores[first + best]) best = k;
  return best;
}
