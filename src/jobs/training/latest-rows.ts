import { quote, Unprocessable } from '../../common/errors';
import { shareRows, type Column, type Selection } from '../../ml/frame';
import { addDuration } from '../../ml/series/duration';
import { holdBetween, latestEdge } from '../../ml/validation/forward';
import type { TimePlan } from './plan-time';
import { effectiveSplit, splitRows, type SplitRows } from './split-rows';
import type { Split } from './training-request';

/** With no horizon and no test rows, a model is asked this share of its rows' span ahead. */
const DEFAULT_HORIZON_SHARE = 0.1;

export const firstTime = (times: Column, rows: Selection): number =>
  rows.reduce((first, row) => Math.min(first, times[row]), Infinity);
export const lastTime = (times: Column, rows: Selection): number =>
  rows.reduce((last, row) => Math.max(last, times[row]), -Infinity);

/** From one column of times, or from those of the year, the month and the day. */
export function timesOf([first, month, day]: Column[]): Column {
  if (!month) return first;
  const times = new Float64Array(new SharedArrayBuffer(8 * first.length));
  for (let row = 0; row < times.length; row++)
    times[row] = Date.UTC(first[row], month[row] - 1, day[row]) / 1000;
  return times;
}

function testEdge({ horizon }: TimePlan, split: Split, times: Column, rows: Selection): number | undefined {
  const { testFrom, testFraction } = split;
  if (testFrom !== undefined) return typeof testFrom === 'string' ? Date.parse(testFrom) / 1000 : testFrom;
  if (testFraction === 0) return undefined;
  if (testFraction !== undefined || horizon === undefined)
    return latestEdge(times, rows, effectiveSplit(split).testFraction!);
  const before = addDuration(lastTime(times, rows), horizon, -1);
  return firstTime(
    times,
    rows.filter((row) => times[row] > before),
  );
}

/** The latest rows are the test rows: those within the horizon of the last, unless the split says which. */
export function splitByTime(time: TimePlan, split: Split, labels: Column, times: Column): SplitRows {
  const usable = splitRows(
    { seed: split.seed, sampleFraction: split.sampleFraction, testFraction: 0 },
    labels,
    undefined,
  );
  const rows = shareRows(usable.training.filter((row) => !Number.isNaN(times[row])));
  const { fit: training, held: test } = holdBetween(times, rows, testEdge(time, split, times, rows));
  if (training.length < 2 || (split.testFrom !== undefined && test.length === 0)) {
    throw new Unprocessable(
      `The split by ${quote(time.column)} leaves ${training.length} rows to train on and ${test.length} to test on. Use a shorter "horizon", another "split" or more rows.`,
    );
  }
  const timeless = usable.training.length - rows.length;
  const warnings =
    timeless > 0 ? [`${timeless} rows are left out because ${quote(time.column)} is missing.`] : [];
  return { training, test, warnings: [...usable.warnings, ...warnings] };
}

/** How far ahead the model is asked, in the time's units. By default that is as far as it is tested. */
export function horizonOf({ horizon }: TimePlan, times: Column, { training, test }: SplitRows): number {
  const end = lastTime(times, training);
  if (horizon !== undefined) return addDuration(end, horizon, 1) - end;
  return test.length > 0
    ? lastTime(times, test) - end
    : DEFAULT_HORIZON_SHARE * (end - firstTime(times, training));
}
