import { quote, quoteAll } from '../common/errors';
import { seriesOf } from '../ml/features/encodings';
import { keyInputsOf } from '../ml/features/series';
import type { ModelFile } from './model-file';
import type { Notes } from './notes';
import type { WarningCause } from './warning-groups';

/** A warning for a row whose predictor feature is below `low` or above `high`. */
export interface RangeCheck {
  feature: number;
  low: number;
  high: number;
  field: string;
  cause: WarningCause;
  message: string;
}

function seriesChecks(file: ModelFile): RangeCheck[] {
  const found = seriesOf(file);
  if (!found) return [];
  const { series, featureOf } = found;
  const [time, ...names] = [series.inputs[0], ...keyInputsOf(series)].map(
    (input) => file.features[input].name,
  );
  const ahead = `${quote(time)} is more than the horizon of ${series.horizon} steps after the last training row of its series, so the answer has not been validated.`;
  const unknown = `Training saw no series with this ${quoteAll(names)}, so it was given the level of a typical one.`;
  return [
    {
      feature: featureOf('steps ahead'),
      low: 0,
      high: series.horizon,
      field: time,
      cause: 'beyond-horizon',
      message: ahead,
    },
    {
      feature: featureOf('is known'),
      low: 1,
      high: 1,
      field: names[0] ?? time,
      cause: 'unknown-series',
      message: unknown,
    },
  ];
}

export function rangeChecksOf(file: ModelFile): RangeCheck[] {
  const ofInputs = file.features.flatMap(({ name, format, expected }, feature): RangeCheck | [] => {
    if (!expected) return [];
    const [from, to] = expected.map((end) =>
      format === 'datetime' ? new Date(1000 * end).toJSON()?.slice(0, 10) : Number(end.toPrecision(3)),
    );
    const message = `${quote(name)} is far outside the training rows, beyond ${from} to ${to}, so the answer may be far off.`;
    return { feature, low: expected[0], high: expected[1], field: name, cause: 'far-outside', message };
  });
  return [...ofInputs, ...seriesChecks(file)];
}

export function warnIfOutside(check: RangeCheck, value: number, row: number, notes: Notes): void {
  if (value < check.low || value > check.high) notes.warn(row, check.field, check.message, check.cause);
}
