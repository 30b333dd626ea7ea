import type { Examples, Selection } from '../../frame';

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
  const { labels } = examples;
  let mean = 0;
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < rows.length; i++) {
    const label = labels[rows[i]];
    mean += label / rows.length;
    if (label < low) low = label;
    if (label > high) high = label;
  }
  mean = Math.min(Math.max(mean, low), high);
  // A weighted residual must fit 32 bits, and a sum over all the rows 53.
  const rowBits = Math.ceil(Math.log2(rows.length));
  const units = {
    residualUnit: 2 ** Math.min(26, 50 - rowBits),
    hessianUnit: 1,
    lossUnit: 2 ** (48 - rowBits),
  };
  const plain = { loss, centre: 0, scale: 1, origin: 0, mean, initialScore: 0, ...units };
  if (loss === 'logistic') {
    const initialScore = Math.min(Math.max(Math.log(mean / (1 - mean)), -MAX_LOG_ODDS), MAX_LOG_ODDS);
    return { ...plain, initialScore, hessianUnit: LOGISTIC_HESSIAN_UNIT };
  }
  if (examples.task === 'binary') return plain;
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
