import { gather } from '../frame';
import { selectQuantile } from '../statistics';
import { float } from './float32';
import { UNSCALED, type Loss } from './loss';
import { binaryScale } from './squared';

/** Twice the usual pinball loss, so that the median's is the absolute error. */
export const pinballLoss = (level: number, residual: number): number =>
  2 * residual * (residual > 0 ? level : level - 1);

/** The loss that a quantile minimises. Trees split on the residuals' signs, and a leaf takes their quantile. */
export const pinball = (level: number): Loss => ({
  link: 'identity',
  metric: 'mae',
  ofRow: (label, scores, at) => pinballLoss(level, label - scores[at]),
  baseline({ labels, weights }, rows, { low, high }) {
    const centre = selectQuantile(gather(labels, rows), level, weights && gather(weights, rows));
    const scale = low === high ? 1 : binaryScale(Math.max(high - centre, centre - low));
    const history = { factor: scale, offset: 0 };
    return { ...UNSCALED, intercepts: [centre + 0], centre, scale, bound: 0, parameter: level, history };
  },
  kernel: 'pinball',
  gradients: (label, score) => [
    label > score ? float(2 * level) : label < score ? float(2 * level - 2) : 0,
    1,
  ],
  scaledLoss: (label, score) => pinballLoss(level, label - score),
  leafValue: (step) => step,
  leafQuantile: level,
});

export const absolute = pinball(0.5);
