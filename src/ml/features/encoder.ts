import type { Column, Feature, Selection } from '../frame';

/**
 * A column as the user knows it. A `datetime` has its seconds since 1970 as its value. A `text` has its level or,
 * if it is a number, its length, and encodings read the text itself.
 */
export type Input = Feature & { format?: 'datetime' | 'text'; optional?: boolean };

/**
 * Computes some of a row's features from its inputs, and writes them to `values` from `at` on. `values` starts with
 * the inputs. `texts[i]` is the text of input `i`, if it has one, also where training never saw that text.
 */
export type Encode = (values: Float64Array, texts: readonly unknown[], at: number) => void;

/** One kind of encoding. An encoding itself is plain data, which the model file holds. */
export interface Encoder<Encoding extends { inputs: number[] }> {
  /** The features that it computes. `name` stands for its inputs. */
  outputs(encoding: Encoding, name: string): Feature[];
  /** The list, if any, whose `positionsOf` `compile` takes. */
  lookup?(encoding: Encoding): readonly unknown[];
  compile(encoding: Encoding, inputs: readonly Input[]): Encode;
  /** Whether an encoding from a file can be trusted to read these inputs. */
  fits(encoding: Encoding, own: readonly Input[]): boolean;
}

/** An input with its values in every row of a dataset. */
export interface InputColumn {
  input: Input;
  /** A level that no training row has lies past the input's own levels. */
  values: Column;
  textAt?: (row: number) => string | null;
}

/** What an encoding may learn from. */
export interface Supervision {
  rows: Selection;
  /** The fold of each of `rows`. */
  folds: Uint8Array;
  foldCount: number;
  /** Whether the folds are blocks of time, each of which may learn only from those before it. */
  isForward?: boolean;
  /** How much each of `rows` counts: 1 on average. */
  weights?: Float64Array;
  /** For each of `rows`: its label less the mean, or the indicators of the commonest of several classes. */
  targets: Float64Array[];
}

/** An encoding, and its outputs for the training rows where these must not depend on the row's own label. */
export interface Fitted<Encoding> {
  encoding: Encoding;
  /** By output. Each lines up with the training rows. */
  outOfFold?: (Float64Array | undefined)[];
}

export const numberFeature = (name: string): Feature => ({ name, kind: 'number' });

/** Keeps a model file short. */
export const rounded = (value: number): number => Number(value.toPrecision(6)) + 0;
