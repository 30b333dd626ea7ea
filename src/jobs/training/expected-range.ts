import type { Source } from '../../ml/features/engineer';
import { gather } from '../../ml/frame';
import { addDuration, DAY } from '../../ml/series/duration';
import { selectQuantile } from '../../ml/statistics';
import { subsample } from '../../ml/validation/partition';
import type { TrainingData } from './training-data';
import type { TrainingPlan } from './training-plan';

const SAMPLE_ROWS = 5000;
/** A value is far out when it lies beyond the training rows by this share of their range, */
const RANGE_SHARE = 0.5;
/** and by this many times the length of their last twentieth, which is long in a skewed column. */
const TAILS = 3;
const TAIL_SHARE = 0.05;
const MIN_TIME_MARGIN = 366 * DAY;

/** The values of a number or a time that get no warning. */
export function expectedRange(
  { input, values }: Source,
  { time, exposure }: TrainingPlan,
  { training, encodings }: TrainingData,
): [number, number] | undefined {
  if (input.kind !== 'number' || input.format === 'text' || input.name === exposure) return undefined;
  const isTime = input.name === time?.column;
  if (isTime && encodings.some(({ kind }) => kind === 'series')) return undefined;
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < training.length; i++) {
    const value = values[training[i]];
    if (value < low) low = value;
    if (value > high) high = value;
  }
  if (!(low < high)) return undefined;
  const sample = gather(values, subsample(training, SAMPLE_ROWS)).filter((x) => !Number.isNaN(x));
  const least = Math.max(RANGE_SHARE * (high - low), input.format === 'datetime' ? MIN_TIME_MARGIN : 0);
  const below = Math.max(least, TAILS * (selectQuantile(sample, TAIL_SHARE) - low) || 0);
  const above = Math.max(least, TAILS * (high - selectQuantile(sample, 1 - TAIL_SHARE)) || 0);
  return [low - below, isTime && time.horizon ? addDuration(high, time.horizon, 1) : high + above];
}
