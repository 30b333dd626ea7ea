import { quote } from '../../../common/errors';
import type { ColumnProfile, DatasetSummary } from '../../ingestion/summary';
import type { DefaultFeatures } from '../../ingestion/recipe';

/** `id`, `row_id`, `PassengerId`, `Serial No.`; but not `paid` or `humid`. */
export function isNamedLikeIdentifier(name: string): boolean {
  const words = name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .split(/[^\p{L}\p{N}#]+/u)
    .filter(Boolean);
  const whole =
    /^(index|idx|row|rownames|row names|serial|(row|user|customer|order)(id|num)|.+ (number|num))$/;
  return (
    /^(id|uid|uuid|guid|key|no|nr|#)$/.test(words.at(-1) ?? '') ||
    words[0] === 'id' ||
    whole.test(words.join(' '))
  );
}

/** Whether nearly every row has a value of its own. Among numbers, measurements do too, so more must speak for it. */
function isIdentifier(column: ColumnProfile, { rows, columns }: DatasetSummary): boolean {
  const present = rows.kept - column.missing;
  const named = isNamedLikeIdentifier(column.name);
  if (column.distinct <= present / 2 || column.distinct < (named ? 3 : 20)) return false;
  if (column.type === 'category') return true;
  const { min = NaN, max = NaN } = column;
  const countsRows =
    column === columns[0] &&
    column.name.length > 2 &&
    columns.length > 2 &&
    (min === 0 || min === 1) &&
    max - min + 1 === rows.kept;
  return (
    Number.isInteger(min) &&
    Number.isInteger(max) &&
    (named || (countsRows && column.mean === (min + max) / 2))
  );
}

function reasonToLeaveOut(column: ColumnProfile, dataset: DatasetSummary): string | undefined {
  if (column.distinct === 0) return 'it is empty';
  if (column.distinct === 1 && column.missing === 0) return 'it has only one value';
  return column.type !== 'datetime' && isIdentifier(column, dataset)
    ? 'it looks like an identifier. To use it, name it in "features"'
    : undefined;
}

/** A text whose values seldom repeat may be sentences, or amounts with units, unless its name says otherwise. */
function mayHoldText(
  { type, name, distinct, missing, top = [] }: ColumnProfile,
  { rows }: DatasetSummary,
): boolean {
  if (type !== 'category' || isNamedLikeIdentifier(name)) return false;
  return (
    distinct < rows.kept - missing || top.length === 0 || top.some(({ value }) => /^\d|\s|[^ -~]/.test(value))
  );
}

export function defaultTableFeatures(dataset: DatasetSummary, target: string): DefaultFeatures {
  const found: Required<DefaultFeatures> = { features: [], optional: [], leftOut: [], warnings: [] };
  for (const column of dataset.columns.filter(({ name }) => name !== target)) {
    const { name, type, distinct } = column;
    const reason = reasonToLeaveOut(column, dataset);
    if (!reason) (type === 'datetime' ? found.optional : found.features).push(name);
    else if (distinct > 1 && mayHoldText(column, dataset)) found.optional.push(name);
    else {
      found.leftOut.push({ name, reason });
      found.warnings.push(`Column ${quote(name)} is left out of the features: ${reason}.`);
    }
  }
  return found;
}
