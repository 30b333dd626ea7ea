import { requireRowRules } from '../data/recipes/rules';
import type { ColumnType } from '../data/values/cell';
import type { Model } from './model';

function typesOf({ decoder, file }: Model): [string, ColumnType][] {
  const { types } = requireRowRules(file.recipe);
  return decoder.names.map((name, slot) => [
    name,
    types.get(name) ?? file.features.at(slot)?.kind ?? 'number',
  ]);
}

const inputFor = ({ decoder }: Model, given: string): string | undefined =>
  decoder.names[decoder.slotOf(given)];

/** What the reader of files must know to give a model its inputs, and those of a second version beside it. */
export function columnsWantedBy(
  model: Model,
  second = model,
): { columnName: (given: string) => string; types: Map<string, ColumnType> } {
  const rules = requireRowRules(model.file.recipe);
  return {
    columnName: (given) => inputFor(model, given) ?? inputFor(second, given) ?? rules.columnName(given),
    types: new Map([...typesOf(second), ...typesOf(model)]),
  };
}
