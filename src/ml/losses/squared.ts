import { tasks } from '../task';
import { clamp, float } from './float32';
import { UNSCALED, type Loss, type MarginLoss, type Moments } from './loss';

const MAX_RESIDUAL = 4;
const CENTRE_STEPS = 2 ** 16;

/** The least power of two that is no less than a distance. Dividing by it keeps labels such as 0 and 2.5 exact. */
export const binaryScale = (distance: number): number =>
  2 ** Math.min(Math.max(Math.ceil(Math.log2(distance)), -1000), 1023);

/** Labels come to lie between about -1 and 1. A forest's classes already do. */
const baseline: Loss['baseline'] = ({ task }, _rows, { mean, low, high }) => {
  const plain = { ...UNSCALED, bound: MAX_RESIDUAL };
  if (tasks[task].hasClasses) return { ...plain, intercepts: [0], emptyStep: mean };
  if (low === high) return { ...plain, intercepts: [mean], centre: mean, origin: mean };
  const scale = binaryScale(Math.max(high - mean, mean - low));
  const centre = Math.round((mean / scale) * CENTRE_STEPS) * (scale / CENTRE_STEPS);
  const origin = low <= 0 && high >= 0 ? 0 : centre;
  return { ...plain, intercepts: [centre + 0], centre, scale, origin, emptyStep: (mean - centre) / scale };
};

/** Half the squared error of the standardised label, as in Spark. */
function linear({ mean, deviation }: Moments, fitIntercept: boolean): MarginLoss {
  const offset = fitIntercept ? mean : 0;
  const unit = deviation || Math.abs(mean) || 1;
  return {
    offset,
    unit,
    baseMargin: 0,
    curvatureBound: 1,
    isQuadratic: true,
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

export const squared: Loss = {
  link: 'identity',
  metric: 'rmse',
  ofRow: (label, scores, at) => (label - scores[at]) ** 2,
  baseline,
  kernel: 'squared',
  gradients: (label, score, { bound }) => [clamp(float(label - score), bound), 1],
  scaledLoss: (label, score) => clamp(label - score, MAX_RESIDUAL) ** 2,
  leafValue: (step) => step,
  linear,
  variance: () => 1,
};
