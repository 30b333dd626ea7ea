import { classShares, type Examples, type Selection } from '../../frame';
import { tasks } from '../../task';

/**
 * How labels and scores become the whole numbers that histograms add. Shards hold labels as
 * `(label - centre) / scale`, about -1 to 1, and scores in the same units, both as float32.
 */
export interface Objective {
  loss: 'squared' | 'logistic';
  centre: number;
  scale: number;
  /** What a forest's leaves are measured from. It is 0 if a label can be, so that pure leaves add up to exactly 0. */
  origin: number;
  /** The mean of the scaled labels. */
  mean: number;
  initialScore: number;
  /** For softmax boosting, which takes the logistic loss of one class at a time: where each class starts. */
  classShares?: number[];
  /** Whether rows have weights. A hessian then counts no rows. */
  weighted: boolean;
  /** The whole number that stands for a residual of 1. */
  residualUnit: number;
  /** The whole number that stands for a hessian of 1. */
  hessianUnit: number;
  /** Losses are rounded to multiples of its inverse. */
  lossUnit: number;
}

const CENTRE_STEPS = 2 ** 16;

export const MAX_RESIDUAL = 4;
export const MAX_LOG_ODDS = 16;
export const LOGISTIC_HESSIAN_UNIT = 2 ** 18;

export function chooseObjective(examples: Examples, rows: Selection, loss: Objective['loss']): Objective {
  const { labels, weights, task } = examples;
  let [totalWeight, maxWeight] = weights ? [0, 1] : [rows.length, 1];
  for (let i = 0; weights && i < rows.length; i++) {
    totalWeight += weights[rows[i]];
    maxWeight = Math.max(maxWeight, weights[rows[i]]);
  }
  let mean = 0;
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < rows.length; i++) {
    const label = labels[rows[i]];
    mean += (label / totalWeight) * (weights ? weights[rows[i]] : 1);
    if (label < low) low = label;
    if (label > high) high = label;
  }
  mean = Math.min(Math.max(mean, low), high);
  // A weighted residual must fit 32 bits, and a sum over all the rows 53.
  const rowBits = Math.ceil(Math.log2(rows.length));
  const weightRoom = 2 ** Math.ceil(Math.log2(maxWeight));
  const units = {
    residualUnit: 2 ** Math.min(26, 50 - rowBits) / weightRoom,
    // An average row's weighted hessian stays below 2^17, which is what a shard's bins have room for.
    hessianUnit: (loss === 'logistic' ? LOGISTIC_HESSIAN_UNIT : weights ? 2 ** 15 : 1) / weightRoom,
    lossUnit: 2 ** (48 - rowBits),
  };
  const plain = {
    loss,
    centre: 0,
    scale: 1,
    origin: 0,
    mean,
    initialScore: 0,
    weighted: !!weights,
    ...units,
  };
  if (tasks[task].scoresEachClass) return { ...plain, classShares: classShares(examples, rows) };
  if (loss === 'logistic') {
    const initialScore = Math.min(Math.max(Math.log(mean / (1 - mean)), -MAX_LOG_ODDS), MAX_LOG_ODDS);
    return { ...plain, initialScore };
  }
  if (tasks[task].hasClasses) return plain;
  if (low === high) return { ...plain, centre: mean, origin: mean, mean: 0 };
  // Round numbers in binary, so that labels such as 0 and 2.5 stay exact.
  const exponent = Math.ceil(Math.log2(Math.max(high - mean, mean - low)));
  const scale = 2 ** Math.min(Math.max(exponent, -1000), 1023);
  const centre = Math.round((mean / scale) * CENTRE_STEPS) * (scale / CENTRE_STEPS);
  return {
    ...plain,
    centre,
    scale,
    origin: low <= 0 && high >= 0 ? 0 : centre,
    mean: (mean - centre) / scale,
  };
}

/** Rounds so that sums of losses are exact, and so the same for any number of threads. */
export function roundLoss({ lossUnit }: Objective, loss: number): number {
  return Math.round(loss * lossUnit) / lossUnit;
}

export function rowLoss({ loss }: Objective, label: number, score: number): number {
  if (loss === 'squared') return Math.min(Math.abs(label - score), MAX_RESIDUAL) ** 2;
  const logOdds = Math.min(Math.max(score, -MAX_LOG_ODDS), MAX_LOG_ODDS);
  return Math.log1p(Math.exp(label ? -logOdds : logOdds));
}

/** Multiplies a row's whole-number residual and hessian, which lie side by side at `at`, by the row's weight. */
export function weighPair(
  { loss, hessianUnit }: Objective,
  pairs: Int32Array,
  at: number,
  weight: number,
): void {
  pairs[at] = Math.round(pairs[at] * weight);
  pairs[at + 1] = Math.max(1, Math.round((loss === 'squared' ? hessianUnit : pairs[at + 1]) * weight));
}
