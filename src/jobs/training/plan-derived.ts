import { InvalidInput, quote } from '../../common/errors';
import type { ColumnProfile } from '../../data/ingestion/summary';
import { requireRecipe } from '../../data/recipes/recipes';
import { BadExpression, parseExpression, usesOf, type ColumnUse } from '../../ml/expressions/parse';
import { findColumn, requireColumn } from '../../registry/datasets/columns';
import type { StoredDataset } from '../../registry/datasets/dataset';
import type { Training } from './training-request';

function checkUse(
  dataset: StoredDataset,
  { derive = {}, target }: Training,
  use: ColumnUse,
  field: string,
): ColumnProfile {
  const name = quote(use.name);
  if (Object.hasOwn(derive, use.name))
    throw new BadExpression(`reads ${name}, which is derived too. Write that formula out in its place`);
  const column = requireColumn(dataset, use.name, field);
  if (use.name === target || requireRecipe(dataset.recipe).leaks(use.name, target))
    throw new BadExpression(`reads ${name}, which gives ${quote(target)} away`);
  if (use.kind === 'column' && column.type === 'category')
    throw new BadExpression(`calculates with ${name}, which holds text. Compare it with a text, by == or !=`);
  if (use.kind === 'is' && column.type !== 'category')
    throw new BadExpression(`compares ${name} with a text, but it is a ${column.type}`);
  return column;
}

/** The columns that each derived column reads. */
export function planDerived(dataset: StoredDataset, training: Training): Map<string, ColumnProfile[]> {
  const entries = Object.entries(training.derive ?? {}).map(
    ([name, expression]): [string, ColumnProfile[]] => {
      const field = `derive.${name}`;
      try {
        if (findColumn(dataset, name))
          throw new BadExpression('has the name of a column of the dataset. Give it another');
        const uses = usesOf(parseExpression(expression));
        if (uses.length === 0) throw new BadExpression('reads no column');
        return [name, uses.map((use) => checkUse(dataset, training, use, field))];
      } catch (error) {
        if (!(error instanceof BadExpression)) throw error;
        throw InvalidInput.about(field, `The derived column ${quote(name)} ${error.message}.`);
      }
    },
  );
  return new Map(entries);
}
