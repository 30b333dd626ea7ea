import type { RowRules } from '../data/ingestion/row-rules';
import type { ColumnProfile } from '../data/ingestion/summary';
import { requireRowRules } from '../data/recipes/rules';
import { Decoder } from './decoder';
import type { ColumnRecord } from './doubts';
import type { ModelFile } from './model-file';
import { asIdentifier } from './graphs/graph';

/** The notations, with what the model's other parts say of how its inputs are written. */
function recordsOf(file: ModelFile, { mayBeHours = new Set(), types }: RowRules): Map<string, ColumnRecord> {
  const { formatVersion, features, notations = [], encodings = [] } = file;
  const records = new Map<string, ColumnRecord>(notations.map((each) => [each.column, each]));
  const add = (name: string, more: ColumnRecord) => records.set(name, { ...more, ...records.get(name) });
  for (const name of mayBeHours) add(name, { mayBeHours: true });
  if (file.algorithm === 'lightgbm')
    for (const { name, kind } of features) if (kind === 'number') add(name, { mayBeInfinite: true });
  for (const encoding of encodings)
    if (encoding.kind === 'quantity') add(features[encoding.inputs[0]].name, { units: encoding.units });
  // Format 2 did not say whether times had offsets, and a recipe converts its own times to its own zone.
  for (const { name, format } of features)
    if (formatVersion > 2 && format === 'datetime' && !types.has(name)) add(name, { offsets: false });
  return records;
}

/** A converter may have respelled the names of a graph's inputs, so that `hours-per-week` is `hours_per_week`. */
function rulesOf({ recipe, graph, features }: ModelFile): RowRules {
  const rules = requireRowRules(recipe);
  if (!graph || recipe !== 'table') return rules;
  const names = new Set(features.map(({ name }) => name));
  return { ...rules, columnName: (given) => (names.has(given) ? given : asIdentifier(given)) };
}

/** A model of format 1 is read with no notations at all, so that it answers as it always did. */
export function decoderFor(file: ModelFile): Decoder {
  const rules = rulesOf(file);
  return new Decoder(
    file.features,
    rules,
    file.formatVersion > 1 ? recordsOf(file, rules) : undefined,
    file.unnamed,
  );
}

/** The columns that a model reads, and its target. */
export const columnsReadBy = (file: ModelFile): string[] => [...decoderFor(file).names, file.target];

/** The model with the notations of those of a dataset's columns that it reads, and of its target, by which outcomes are read. */
export function withNotations(file: ModelFile, columns: readonly ColumnProfile[]): ModelFile {
  const read = new Set(columnsReadBy(file));
  const notations = columns.flatMap(({ name, notation }) =>
    notation && read.has(name) ? [{ column: name, ...notation }] : [],
  );
  return { ...file, notations: notations.length > 0 ? notations : undefined };
}
