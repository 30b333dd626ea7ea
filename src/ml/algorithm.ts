import type { Examples, Feature, Selection, Task } from './frame';
import type { LossName } from './task';
import type { Predictor, Sum } from './predictor';

export type ParamValue = number | string | boolean;
export type Params = Record<string, ParamValue>;

/** One parameter, as `/v1/algorithms` lists it and as requests are checked against it. */
export interface ParamSpec {
  name: string;
  description: string;
  type: 'integer' | 'number' | 'boolean' | 'choice';
  /** Absent where the algorithm chooses from the data or the task; the description says how. */
  default?: ParamValue;
  min?: number;
  /** Whether `min` itself is refused. */
  exclusiveMin?: boolean;
  max?: number;
  choices?: string[];
}

/** Reports a fraction from 0 to 1. Await it: that turn of the event loop lets the process answer its parent. */
export type OnProgress = (fraction: number) => Promise<void>;

export interface FitRequest {
  examples: Examples;
  /** The rows to learn from. No other row may influence the result. */
  rows: Selection;
  /** Already checked against the specs, with their defaults filled in. */
  params: Params;
  /** Used unless `params` has a seed of its own. */
  seed: number;
  threads: number;
  /** Whether this is the model that will be kept, and so is worth describing in full. */
  isFinal?: boolean;
  /** Fits on the same rows that have the same object here may share work. */
  cacheKey?: object;
  /** Asks an algorithm that `validates` for this many validation rows, if there are that many rows. */
  validationRows?: number;
  /** Quantiles will be calibrated on the validation rows, whose errors must then be no larger than the final model's. */
  hasQuantiles?: boolean;
  onProgress?: OnProgress;
}

/** One part of a model that blends several. */
export interface BlendMember {
  algorithm: string;
  params: Params;
  randomThresholds?: boolean;
  weight: number;
  /** The models of this kind that are averaged. */
  fits: number;
  /** Of boosting, or a network's epochs, over all of those models. */
  rounds?: number;
}

/** Training rows, and their scores from models that did not learn from them. */
export interface Validation {
  rows: Selection;
  scores: Float64Array;
}

export interface Fit {
  predictor: Predictor;
  /** The parameters as used, with those that the algorithm chose. */
  params: Params;
  /** The training objective after each iteration, for iterative algorithms. */
  objectiveHistory?: number[];
  converged?: boolean;
  members?: BlendMember[];
  validation?: Validation;
  /** Of an unpenalised linear model's intercept and coefficients, in their places. NaN where there is none. */
  standardErrors?: Sum;
  warnings: string[];
}

/** For an algorithm that gets several models from the work of one. Parameters have their defaults filled in. */
export interface Nesting {
  /** Whether the model for `part` costs little once that for `whole` has been fitted on these features. */
  holds(whole: Params, part: Params, features: readonly Feature[]): boolean;
  /** What a fit with `part` on the same rows would give, but for rounding. Without it, `part` is fitted with the same `cacheKey`. */
  cut?(predictor: Predictor, whole: Params, part: Params): Predictor;
}

/** A learner, and what it can do. */
export interface Algorithm {
  name: string;
  description: string;
  tasks: Task[];
  /** The losses of a regression that it can minimise, beside the squared error. */
  losses?: readonly LossName[];
  /** Whether it honours `monotone` features. */
  monotone?: boolean;
  /** Decides how columns are encoded for it, and how its model is described. */
  form: 'trees' | 'linear';
  /** Whether a fit holds rows out by itself, and gives their scores as `validation` unless there are too few. */
  validates?: boolean;
  params: ParamSpec[];
  fit(request: FitRequest): Promise<Fit>;
  nesting?: Nesting;
}
