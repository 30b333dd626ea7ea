import { z } from 'zod';
import { gather, type Feature, type Frame, type Selection } from '../frame';
import { calendarEncoder, calendarSchema, elapsedEncoder, elapsedSchema } from './calendar';
import { derivedEncoder, derivedSchema } from './derived';
import type { Encoder, Input, InputColumn } from './encoder';
import { levelStatisticsEncoder, levelStatisticsSchema } from './level-statistics';
import { quantityEncoder, quantitySchema } from './quantity';
import { seriesEncoder, seriesOutputs, seriesSchema, type Series, type SeriesOutput } from './series';
import { wordsEncoder, wordsSchema } from './words';

export const encodingSchema = z
  .discriminatedUnion('kind', [
    derivedSchema,
    calendarSchema,
    elapsedSchema,
    quantitySchema,
    levelStatisticsSchema,
    wordsSchema,
    seriesSchema,
  ])
  .meta({ id: 'Encoding' });
export type Encoding = z.infer<typeof encodingSchema>;

const encoders: { [Kind in Encoding['kind']]: Encoder<Extract<Encoding, { kind: Kind }>> } = {
  derived: derivedEncoder,
  calendar: calendarEncoder,
  elapsed: elapsedEncoder,
  quantity: quantityEncoder,
  'level-statistics': levelStatisticsEncoder,
  words: wordsEncoder,
  series: seriesEncoder,
};

const encoderOf = ({ kind }: Encoding) => encoders[kind] as Encoder<Encoding>;

/** A model's inputs, and the encodings that compute further features from them. */
export interface Encoded {
  features: readonly Input[];
  encodings?: readonly Encoding[];
}

export function outputsOf(encoding: Encoding, inputs: readonly Input[]): Feature[] {
  return encoderOf(encoding).outputs(
    encoding,
    encoding.inputs.map((input) => inputs[input].name).join(' & '),
  );
}

export function fitsInputs(encoding: Encoding, inputs: readonly Input[]): boolean {
  const own = encoding.inputs.flatMap((input) => inputs.at(input) ?? []);
  return own.length === encoding.inputs.length && encoderOf(encoding).fits(encoding, own);
}

/** What a predictor's feature numbers refer to: the inputs, and then each encoding's outputs. */
export function predictorFeatures({ features, encodings = [] }: Encoded): Feature[] {
  return [...features, ...encodings.flatMap((encoding) => outputsOf(encoding, features))];
}

/** A model's series, if it has any, and the predictor feature that holds each of their outputs. */
export function seriesOf({
  features,
  encodings = [],
}: Encoded): { series: Series; featureOf: (output: SeriesOutput) => number } | undefined {
  const place = encodings.findIndex(({ kind }) => kind === 'series');
  if (place < 0) return undefined;
  const first = predictorFeatures({ features, encodings: encodings.slice(0, place) }).length;
  return { series: encodings[place] as Series, featureOf: (output) => first + seriesOutputs.indexOf(output) };
}

/** The lists in which scoring looks values up: each category's levels, and the encodings' own. */
export function lookupsOf({ features, encodings = [] }: Encoded): (readonly unknown[])[] {
  return [
    ...features.map((feature) => (feature.kind === 'category' ? feature.levels : undefined)),
    ...encodings.map((encoding) => encoderOf(encoding).lookup?.(encoding)),
  ].filter((list) => list !== undefined);
}

/** Gives a function that fills the rest of a row of predictor features from the inputs at its start. */
export function compileEncodings({ features, encodings = [] }: Encoded) {
  let next = features.length;
  const steps = encodings.map((encoding) => {
    const at = next;
    next += outputsOf(encoding, features).length;
    return { at, encode: encoderOf(encoding).compile(encoding, features) };
  });
  return (values: Float64Array, texts: readonly unknown[]): void => {
    for (const { encode, at } of steps) encode(values, texts, at);
  };
}

/** What explanations and importances are given for: the inputs, and then the derived columns. */
export function attributedNames({ features, encodings = [] }: Encoded): string[] {
  return [...features, ...encodings.filter((encoding) => encoding.kind === 'derived')].map(
    ({ name }) => name,
  );
}

/** Gives a function that adds up amounts by `attributedNames`. A feature of several inputs is shared equally among them. */
export function compileAttribution({
  features,
  encodings = [],
}: Encoded): (amounts: ArrayLike<number>) => Float64Array {
  let count = features.length;
  const owners = [
    ...features.map((_, input) => [input]),
    ...encodings.flatMap((encoding) =>
      outputsOf(encoding, features).map(() => (encoding.kind === 'derived' ? [count++] : encoding.inputs)),
    ),
  ];
  return (amounts) => {
    const sums = new Float64Array(count);
    owners.forEach((inputs, feature) => {
      for (const input of inputs) sums[input] += amounts[feature] / inputs.length;
    });
    return sums;
  };
}

/** An input's values at any rows, as the decoder would give them: a level that training never saw is missing. */
function gatherInput({ input, values }: InputColumn, rows: Selection): Float64Array {
  const gathered = gather(values, rows);
  if (input.kind === 'number') return gathered;
  const known = input.levels.length;
  for (let i = 0; i < gathered.length; i++) if (gathered[i] >= known) gathered[i] = NaN;
  return gathered;
}

/** Some rows of a dataset as predictor features, by the same code that encodes a row at prediction. */
export function encodeRows(
  inputs: readonly InputColumn[],
  encodings: readonly Encoding[],
  rows: Selection,
): Frame & { columns: Float64Array[] } {
  const model = { features: inputs.map(({ input }) => input), encodings };
  const features = predictorFeatures(model);
  const columns = features.map((_, f) =>
    f < inputs.length ? gatherInput(inputs[f], rows) : new Float64Array(rows.length),
  );
  const read = [...new Set(encodings.flatMap((encoding) => encoding.inputs))];
  const encode = compileEncodings(model);
  const values = new Float64Array(features.length);
  const texts = new Array<unknown>(inputs.length).fill(null);
  for (let i = 0; read.length > 0 && i < rows.length; i++) {
    for (const input of read) {
      values[input] = columns[input][i];
      texts[input] = inputs[input].textAt?.(rows[i]);
    }
    encode(values, texts);
    for (let f = inputs.length; f < features.length; f++) columns[f][i] = values[f];
  }
  return { features, columns, length: rows.length };
}
