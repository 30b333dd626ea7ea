import { gather, keepWhere, type Column, type Frame, type Selection } from '../frame';
import { sortNumbers } from '../sort';
import { inputValue, type NetworkInput } from '../network-model';

/** A level or a gap in fewer rows gets no input, whose weights would stay near their random start. */
const MIN_ROWS = 3;
/** The square of a greater distance overflows. */
const MAX_SPREADS = 1e100;
/** A ramp rises by only this, so that a network starts out smooth and bends where many rows ask for it. */
const RAMP_HEIGHT = 0.25;

function numberInputs(feature: number, values: Float64Array, bins: number): NetworkInput[] {
  const sorted = sortNumbers(keepWhere(values, (i) => !Number.isNaN(values[i])));
  const quantile = (level: number): number => sorted[Math.round(level * (sorted.length - 1))];
  const [low, lower, centre, upper, high] = [0, 0.25, 0.5, 0.75, 1].map(quantile);
  const spread = upper - lower || high / 2 - low / 2;
  const inputs: NetworkInput[] = [];
  if (Number.isFinite(spread) && (high - low) / spread < MAX_SPREADS) {
    inputs.push({ kind: 'number', feature, range: [low, high], centre, spread });
    const edges = [...new Set(Array.from({ length: bins + 1 }, (_, i) => quantile(i / bins)))];
    for (let i = 1; edges.length > 2 && i < edges.length; i++) {
      const range = [edges[i - 1], edges[i]];
      const nearest = Math.min(Math.max(centre, range[0]), range[1]);
      inputs.push({
        kind: 'number',
        feature,
        range,
        centre: nearest,
        spread: (range[1] - range[0]) / RAMP_HEIGHT,
      });
    }
  }
  if (values.length - sorted.length >= MIN_ROWS && sorted.length > 0)
    inputs.push({ kind: 'missing', feature });
  return inputs;
}

function levelInputs(feature: number, levels: number, values: Float64Array): NetworkInput[] {
  const counts = new Uint32Array(levels);
  for (const level of values) if (level >= 0) counts[level]++;
  return [...counts.keys()]
    .filter((level) => counts[level] >= MIN_ROWS && counts[level] < values.length)
    .map((level) => ({ kind: 'level', feature, level }));
}

/** Numbers are centred on their median and scaled by their interquartile range, or without one by half their range. */
export const chooseInputs = ({ features, columns }: Frame, rows: Selection, bins: number): NetworkInput[] =>
  features.flatMap((feature, i) =>
    feature.kind === 'number'
      ? numberInputs(i, gather(columns[i], rows), bins)
      : levelInputs(i, feature.levels.length, gather(columns[i], rows)),
  );

/** The places of the inputs that span a number's whole range. Each comes before that number's ramps. */
export const wholeNumbers = (inputs: readonly NetworkInput[]): number[] =>
  [...inputs.keys()].filter(
    (i) => inputs[i].kind === 'number' && inputs[i - 1]?.feature !== inputs[i].feature,
  );

/** Laid out [row][input]. */
export function inputMatrix(
  inputs: readonly NetworkInput[],
  columns: readonly Column[],
  rows: Selection,
): Float32Array {
  const matrix = new Float32Array(rows.length * inputs.length);
  inputs.forEach((input, i) => {
    const column = columns[input.feature];
    for (let row = 0; row < rows.length; row++)
      matrix[row * inputs.length + i] = inputValue(input, column[rows[row]]);
  });
  return matrix;
}
