import type { RowsRequest } from '../data/reading/rows';
import { requireRowRules } from '../data/recipes/rules';
import { Decoder } from './decoder';
import type { ModelFile } from './model-file';

/** What the reader of files must know to give several models their inputs. Where they differ, the first counts. */
export function columnsWantedBy(
  ...models: { file: Pick<ModelFile, 'recipe'>; decoder: Decoder }[]
): Pick<RowsRequest, 'columnName' | 'types' | 'notations'> {
  const [{ file }] = models;
  const rules = requireRowRules(file.recipe);
  const columns = models.toReversed().flatMap(({ decoder }) => decoder.columns);
  const inputFor = (given: string) =>
    models.map(({ decoder }) => decoder.names[decoder.slotOf(given)] as string | undefined).find(Boolean);
  return {
    columnName: (given) => inputFor(given) ?? rules.columnName(given),
    types: new Map(columns.map(({ name, type }) => [name, type])),
    notations: new Map(columns.flatMap(({ name, notation }) => (notation ? [[name, notation]] : []))),
  };
}
