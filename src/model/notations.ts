import type { ColumnProfile } from '../data/ingestion/summary';
import { requireRowRules } from '../data/recipes/rules';
import { Decoder } from './decoder';
import type { ModelFile } from './model-file';

/** A model of format 1 is read with no notations at all, so that it answers as it always did. */
export function decoderFor({ formatVersion, recipe, features, notations = [], unnamed }: ModelFile): Decoder {
  const byColumn = formatVersion > 1 ? new Map(notations.map((each) => [each.column, each])) : undefined;
  return new Decoder(features, requireRowRules(recipe), byColumn, unnamed);
}

/** The model with the notations of those of a dataset's columns that it reads, and of its target, by which outcomes are read. */
export function withNotations(file: ModelFile, columns: readonly ColumnProfile[]): ModelFile {
  const read = new Set([...decoderFor(file).names, file.target]);
  const notations = columns.flatMap(({ name, notation }) =>
    notation && read.has(name) ? [{ column: name, ...notation }] : [],
  );
  return { ...file, notations: notations.length > 0 ? notations : undefined };
}
