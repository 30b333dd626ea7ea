import { quote, Unprocessable } from '../../common/errors';
import type { ImportedModel } from '../imported-model';
import { importSparkPipeline } from './spark/import-pipeline';
import { requireRowRules } from '../../data/recipes/rules';
import type { SourceFile } from '../../data/tables/source-file';
import { literalCategory } from '../../data/values/categories';
import { BadValue } from '../../data/values/cell';

/** How Spark spells the labels of a column of doubles: `2.0`, and from ten million on `1.0E7`. */
const javaDouble = /^-?(?:(?:0|[1-9]\d{0,6})\.0|[1-9]\.(?:0|\d*[1-9])E-?\d{1,3})$/;

/** A pipeline's columns and labels, respelled as the recipe's decoder will spell a caller's. */
export async function readSparkModel(
  files: SourceFile[],
  recipe: string,
  scratch: string,
): Promise<ImportedModel> {
  const rules = requireRowRules(recipe);
  const misfit = (fault: string): Error =>
    new Unprocessable(
      `The pipeline does not fit the ${recipe} recipe: ${fault}. Import it with ?recipe=table.`,
    );

  function category(column: string, label: string): string | null {
    try {
      const text = javaDouble.test(label) ? String(Number(label)) : label;
      const parse = rules.parsers.get(column);
      const value = parse ? parse(text) : literalCategory(text.trim()) || null;
      return value === null ? null : String(value);
    } catch (error) {
      throw error instanceof BadValue
        ? misfit(`in ${quote(column)}, ${quote(label)} ${error.message.trim()}`)
        : error;
    }
  }

  const columnName = (given: string): string => rules.columnName(given);
  const imported = await importSparkPipeline(files, {
    scratch,
    recipe: { name: recipe, columnName, category },
  });
  for (const feature of imported.model.features) {
    feature.derivedFrom = rules.derivations.get(feature.name)?.from;
    if (feature.kind === 'number' && category(feature.name, '1') !== '1') {
      throw misfit(`it takes ${quote(feature.name)} as a number, and the recipe does not`);
    }
  }
  return imported;
}
