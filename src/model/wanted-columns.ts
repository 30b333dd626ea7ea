import { requireRowRules } from '../data/recipes/rules';
import type { RowsRequest } from '../data/reading/rows';
import type { Model } from './model';

const inputFor = ({ decoder }: Model, given: string): string | undefined =>
  decoder.names[decoder.slotOf(given)];

/** What the reader of files must know to give a model its inputs, and those of a second version beside it. */
export function columnsWantedBy(
  model: Model,
  second = model,
): Pick<RowsRequest, 'columnName' | 'types' | 'notations' | 'mayBeHours'> {
  const rules = requireRowRules(model.file.recipe);
  const columns = [...second.decoder.columns, ...model.decoder.columns];
  return {
    columnName: (given) => inputFor(model, given) ?? inputFor(second, given) ?? rules.columnName(given),
    mayBeHours: model.file.formatVersion > 1 ? rules.mayBeHours : undefined,
    types: new Map(columns.map(({ name, type }) => [name, type])),
    notations: new Map(columns.flatMap(({ name, notation }) => (notation ? [[name, notation]] : []))),
  };
}
