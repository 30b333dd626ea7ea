import { Unprocessable } from '../../common/errors';
import type { Validation } from '../algorithm';
import { gather, withExposure, type Examples } from '../frame';
import { calibrateInterval } from '../intervals/conformal';
import { fitQuantiles } from '../intervals/quantiles';
import { lossOf } from '../losses';
import { requireFiniteScores } from '../metrics/evaluate';
import { chooseThreshold } from '../metrics/threshold';
import type { IntervalPredictor, QuantilePredictor } from '../predictor';
import { deriveSeed } from '../random';
import type { Plan } from './plan';

/** An interval or a threshold wants this many validation rows, where there are that many. Quantiles learn from more. */
const CALIBRATION_ROWS = 7000;
const QUANTILE_ROWS = 30_000;

/** An exposure is one more feature of these predictors, after the examples' own. */
export interface Calibration {
  interval?: IntervalPredictor;
  quantiles?: QuantilePredictor[];
  threshold?: number;
}

/** How many rows a plan wants that their model did not learn from. */
export function validationRowsFor({ interval, thresholdMetric, quantiles }: Plan): number {
  if (quantiles) return QUANTILE_ROWS;
  return interval !== undefined || thresholdMetric !== undefined ? CALIBRATION_ROWS : 0;
}

function withExposureAsFeature(examples: Examples): Examples {
  const { features, columns, exposures } = examples;
  if (!exposures) return examples;
  return {
    ...examples,
    features: [...features, { name: 'exposure', kind: 'number' }],
    columns: [...columns, exposures],
  };
}

function requireRowsBeyond(levels: number[], rows: number): void {
  const needed = Math.max(...levels.map((level) => Math.ceil(1 / Math.min(level, 1 - level) - 1e-9)), 3);
  if (rows >= needed) return;
  throw new Unprocessable(
    `These quantiles need at least ${needed} rows to calibrate on, and there are ${rows}. Ask for levels nearer 0.5, or train on more rows.`,
  );
}

export async function calibrate(
  examples: Examples,
  plan: Plan,
  { rows, scores }: Validation,
  threads: number,
): Promise<Calibration> {
  const { interval, quantiles, thresholdMetric, seed } = plan;
  requireFiniteScores(scores);
  const labels = gather(examples.labels, rows);
  if (thresholdMetric) return { threshold: chooseThreshold(thresholdMetric, labels, scores) };
  const values = withExposure(examples, rows, scores);
  const frame = withExposureAsFeature(examples);
  const calibration: Calibration = {};
  if (interval !== undefined) {
    const relative = lossOf(examples).link === 'log';
    const residuals = labels.map((label, i) => (label - values[i]) / (relative ? values[i] : 1));
    const ends = calibrateInterval(frame, rows, residuals, interval, deriveSeed(seed, 202));
    calibration.interval = relative ? { ...ends, relative } : ends;
  }
  if (quantiles) {
    requireRowsBeyond(quantiles, rows.length);
    calibration.quantiles = await fitQuantiles(frame, { rows, values }, quantiles, {
      seed: deriveSeed(seed, 203),
      threads,
    });
  }
  return calibration;
}
