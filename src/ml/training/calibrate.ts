import { Unprocessable } from '../../common/errors';
import type { Validation } from '../algorithm';
import { gather, withExposure, type Column, type Examples, type Selection } from '../frame';
import { calibrateInterval } from '../intervals/conformal';
import { fitQuantiles } from '../intervals/quantiles';
import { lossOf } from '../losses';
import { requireFiniteScores } from '../metrics/evaluate';
import { chooseThreshold } from '../metrics/threshold';
import type { IntervalPredictor, Predictor, QuantilePredictor } from '../predictor';
import { deriveSeed } from '../random';
import { quantileOf } from '../statistics';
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

/** The errors of series are already in units that allow for their size and the distance ahead. */
function calibrateSeries({ interval, quantiles }: Plan, rows: Selection, errors: Float64Array): Calibration {
  const constant = (intercept: number): Predictor => ({ link: 'identity', intercept, terms: [], trees: [] });
  return {
    interval:
      interval === undefined
        ? undefined
        : calibrateInterval({ features: [], columns: [], length: 0 }, rows, errors, interval, 0),
    quantiles: quantiles?.map((level) => ({
      level,
      slope: 1,
      predictor: constant(quantileOf(errors, level)),
    })),
  };
}

/** Blanks the features that tell the validation rows' times apart: groups of those would be about the past. */
function withoutTrends(examples: Examples, times: Column, rows: Selection): Examples {
  const middle = quantileOf(gather(times, rows), 0.5);
  const halves = [rows.filter((row) => times[row] <= middle), rows.filter((row) => times[row] > middle)];
  const blank = new Uint8Array(examples.length);
  const columns = examples.columns.map((column) => {
    const [early, late] = halves.map((half) => gather(column, half).filter((x) => !Number.isNaN(x)));
    const hasMoved =
      quantileOf(late, 0.25) > quantileOf(early, 0.75) || quantileOf(late, 0.75) < quantileOf(early, 0.25);
    return hasMoved ? blank : column;
  });
  return { ...examples, columns };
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
  if (quantiles) requireRowsBeyond(quantiles, rows.length);
  const { errorUnits } = examples;
  if (errorUnits)
    return calibrateSeries(
      plan,
      rows,
      labels.map((label, i) => (label - values[i]) / errorUnits[rows[i]]),
    );
  const frame = withExposureAsFeature(
    examples.times ? withoutTrends(examples, examples.times, rows) : examples,
  );
  const calibration: Calibration = {};
  if (interval !== undefined) {
    const relative = lossOf(examples).link === 'log';
    const residuals = labels.map((label, i) => (label - values[i]) / (relative ? values[i] : 1));
    const ends = calibrateInterval(frame, rows, residuals, interval, deriveSeed(seed, 202));
    calibration.interval = relative ? { ...ends, relative } : ends;
  }
  if (quantiles) {
    calibration.quantiles = await fitQuantiles(frame, { rows, values }, quantiles, {
      seed: deriveSeed(seed, 203),
      threads,
    });
  }
  return calibration;
}
