import { Unprocessable } from '../../common/errors';
import type { Predictor } from '../predictor';
import type { Block } from './block';
import type { Moments } from './design';

/** A loss as a function of each row's margin. The model's sum is `offset + unit × margin`. */
export interface Loss {
  link: Predictor['link'];
  offset: number;
  unit: number;
  /** The best margin for a model with only an intercept. */
  baseMargin: number;
  /** The largest second derivative; for squared error, the only one. */
  curvatureBound: number;
  /** Writes each row's first and second derivative, before its weight, and returns the block's weighted loss. */
  differentiate(block: Block, margins: Float64Array, slopes: Float64Array, curvatures: Float64Array): number;
}

/** Half the squared error of the standardised label, as in Spark. */
export function squaredLoss({ mean, deviation }: Moments, fitIntercept: boolean): Loss {
  const offset = fitIntercept ? mean : 0;
  const unit = deviation || Math.abs(mean) || 1;
  return {
    link: 'identity',
    offset,
    unit,
    baseMargin: 0,
    curvatureBound: 1,
    differentiate({ labels, weights, length }, margins, slopes, curvatures) {
      let sum = 0;
      for (let i = 0; i < length; i++) {
        slopes[i] = margins[i] - (labels[i] - offset) / unit;
        sum += slopes[i] * slopes[i] * (weights ? weights[i] : 1);
      }
      curvatures.fill(1);
      return sum / 2;
    },
  };
}

export function logisticLoss({ mean, deviation }: Moments): Loss {
  if (deviation === 0) {
    throw new Unprocessable(
      `Every training row is of class ${mean}, and a logistic regression needs both classes. Train on more rows.`,
    );
  }
  return {
    link: 'logit',
    offset: 0,
    unit: 1,
    baseMargin: Math.log(mean / (1 - mean)),
    curvatureBound: 1 / 4,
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
