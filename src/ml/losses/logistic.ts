import { Unprocessable } from '../../common/errors';
import { clamp, exp32, float } from './float32';
import { UNSCALED, type Loss, type MarginLoss, type Moments } from './loss';

const MAX_LOG_ODDS = 16;
/** A hessian is at most a quarter, so a row's stays below the 2^17 that a shard's bins have room for. */
export const LOGISTIC_UNITS = { ...UNSCALED, bound: MAX_LOG_ODDS, hessianUnit: 2 ** 18 };

export const surpriseOf = (likelihood: number): number => -Math.log(Math.max(likelihood, Number.EPSILON));

function linear({ mean, deviation }: Moments): MarginLoss {
  if (deviation === 0) {
    throw new Unprocessable(
      `Every training row is of class ${mean}, and a logistic regression needs both classes. Train on more rows.`,
    );
  }
  return {
    offset: 0,
    unit: 1,
    baseMargin: Math.log(mean / (1 - mean)),
    curvatureBound: 1 / 4,
    isQuadratic: false,
    differentiate({ labels, weights, length }, margins, slopes, curvatures) {
      // A row's loss is max(m, 0) - y m + log(1 + exp(-|m|)). Each log's argument is at most 2, so a block's
      // product cannot overflow and one logarithm serves it.
      let sum = 0;
      let product = 1;
      for (let i = 0; i < length; i++) {
        const margin = margins[i];
        const size = Math.abs(margin);
        const odds = Math.exp(-size);
        const likelier = 1 / (1 + odds);
        const linear = (margin + size) / 2 - labels[i] * margin;
        if (weights) sum += weights[i] * (linear + Math.log1p(odds));
        else {
          sum += linear;
          product *= 1 + odds;
        }
        slopes[i] = (margin > 0 ? likelier : odds * likelier) - labels[i];
        curvatures[i] = odds * likelier * likelier;
      }
      return sum + Math.log(product);
    },
  };
}

export const logistic: Loss = {
  link: 'logit',
  metric: 'logLoss',
  ofRow: (label, scores, at) => surpriseOf(label ? scores[at] : 1 - scores[at]),
  baseline(_examples, _rows, { mean }) {
    const initialScore = clamp(Math.log(mean / (1 - mean)), MAX_LOG_ODDS);
    return { ...LOGISTIC_UNITS, intercepts: [initialScore], initialScore, meanHessian: mean * (1 - mean) };
  },
  kernel: 'logistic',
  gradients(label, score, { bound }) {
    const probability = float(1 / float(1 + exp32(-clamp(score, bound))));
    return [float(label - probability), float(probability * float(1 - probability))];
  },
  scaledLoss: (label, score) => Math.log1p(Math.exp(clamp(label ? -score : score, MAX_LOG_ODDS))),
  leafValue: (step) => step,
  linear,
};
