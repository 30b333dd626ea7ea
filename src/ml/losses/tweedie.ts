import type { Labelled, Selection } from '../frame';
import { clamp, exp32, float } from './float32';
import { UNSCALED, type Baseline, type LabelSummary, type Loss, type MarginLoss } from './loss';

/** On the logarithm of a row's mean, as a multiple of the mean label. */
const MAX_SCORE = 16;
/** A shard's bins add up to 2^23 rows' hessians in 40 bits, and this leaves room for 16 times the first total. */
const hessianBits = (rows: number): number => Math.min(20, 36 - Math.min(23, Math.ceil(Math.log2(rows))));

/** The unit deviance, as scikit-learn's `mean_tweedie_deviance` averages it. */
export function tweedieDeviance(power: number, label: number, mean: number): number {
  if (!(mean > 0)) return mean === 0 && label === 0 ? 0 : Infinity;
  if (power === 1) return 2 * ((label === 0 ? 0 : label * Math.log(label / mean)) - label + mean);
  if (power === 2) return 2 * (Math.log(mean / label) + label / mean - 1);
  const [a, b] = [1 - power, 2 - power];
  return 2 * (label ** b / (a * b) - (label * mean ** a) / a + mean ** b / b);
}

/** The part of half the deviance that depends on the score, which is the mean's logarithm. */
function halfDeviance(power: number, label: number, score: number): number {
  const ofLabel = power === 1 ? -label * score : (label * Math.exp((1 - power) * score)) / (power - 1);
  return ofLabel + (power === 2 ? score : Math.exp((2 - power) * score) / (2 - power));
}

/** Labels are divided by their mean, so that an average row's hessian starts near 1. */
function baseline(
  power: number,
  examples: Labelled,
  rows: Selection,
  { mean, high }: LabelSummary,
): Baseline {
  const { labels, weights, exposures } = examples;
  const labelScale = mean || 1;
  let [observed, expected, offset] = [0, 0, 0];
  for (let i = 0; i < rows.length; i++) {
    const label = labels[rows[i]] / labelScale;
    const exposure = exposures ? exposures[rows[i]] : 1;
    const weight = (weights ? weights[rows[i]] : 1) * (power === 1 ? 1 : exposure ** (1 - power));
    observed += weight * label;
    expected += weight * exposure;
    // The loss at a mean of 1, less its part that depends on the score.
    offset += tweedieDeviance(power, label, 1) / 2 - halfDeviance(power, label, 0);
  }
  // With no label above 0, half a row stands in for one.
  const initialScore = Math.log((observed || 0.5) / expected);
  const maxGradient = 2 ** Math.max(6, 2 + Math.ceil(Math.log2(high / labelScale)));
  const factor = 2 * labelScale ** (2 - power);
  return {
    ...UNSCALED,
    intercepts: [initialScore + Math.log(labelScale)],
    labelScale,
    initialScore,
    bound: MAX_SCORE,
    parameter: power,
    maxGradient,
    hessianUnit: Math.min(2 ** hessianBits(rows.length), 2 ** 30 / maxGradient),
    history: { factor, offset: (factor * offset) / rows.length },
  };
}

/** Half the deviance. Its curvature is the expected one, as in Fisher scoring. */
function linear(power: number, mean: number, meanExposure: number): MarginLoss {
  return {
    offset: 0,
    unit: 1,
    baseMargin: Math.log((mean || 1) / meanExposure),
    curvatureBound: 4 * (mean || 1) ** (2 - power),
    isQuadratic: false,
    differentiate({ labels, weights, length }, margins, slopes, curvatures) {
      let sum = 0;
      for (let i = 0; i < length; i++) {
        const expected = Math.exp(margins[i]);
        curvatures[i] = power === 1 ? expected : Math.exp((2 - power) * margins[i]);
        slopes[i] = expected > 0 ? curvatures[i] * (1 - labels[i] / expected) : 0;
        sum += tweedieDeviance(power, labels[i], expected) * (weights ? weights[i] : 1);
      }
      return sum / 2;
    },
  };
}

/** The losses whose variance is the mean to a power from 1 to 2. Between those, they suit amounts that are often 0. */
export const tweedie = (power: number): Loss => ({
  link: 'log',
  metric: 'deviance',
  domain: { holds: (label) => label >= 0, rule: 'at least 0' },
  ofRow: (label, scores, at) => tweedieDeviance(power, label, scores[at]),
  baseline: (examples, rows, labels) => baseline(power, examples, rows, labels),
  kernel: 'tweedie',
  gradients(label, score, { bound, maxGradient = 0 }) {
    const own = clamp(score, bound);
    const observed = power === 1 ? label : float(label * exp32(float(float(1 - power) * own)));
    const expected = exp32(float(float(2 - power) * own));
    return [clamp(float(observed - expected), maxGradient), Math.min(expected, maxGradient)];
  },
  scaledLoss: (label, score) => halfDeviance(power, label, clamp(score, MAX_SCORE)),
  // The step is observed over expected, less 1, so this is the exact minimum for the leaf.
  leafValue: (step) => Math.log1p(Math.max(step, -1)),
  linear: ({ mean }, _fitIntercept, meanExposure) => linear(power, mean, meanExposure),
  variance: (mean) => mean ** power,
});
