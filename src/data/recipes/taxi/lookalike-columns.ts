import { quote } from '../../../common/errors';
import { isQuantity } from '../../formats/header';
import type { RawTable } from '../../tables/raw-table';
import { readWrittenTime } from '../../values/datetimes';
import { isMissingQuantity } from '../../values/missing';
import { taxiDerivations } from './derived';
import { taxiRules } from './rules';

function holdsMostly(table: RawTable, position: number, fits: (text: string) => boolean): boolean {
  const texts = table.sample
    .map(({ cells }) => String(cells[position] ?? '').trim())
    .filter((text) => !isMissingQuantity(text));
  return texts.filter(fits).length >= texts.length / 2;
}

/** Why a column cannot be what its name suggests, if so. */
function mismatchOf(table: RawTable, position: number, names: string[]): string | undefined {
  const [given, name] = [table.header[position], names[position]];
  if (
    name === 'trip_time_in_secs' &&
    !/sec/i.test(given) &&
    taxiDerivations.get(name)!.from.every((time) => names.includes(time))
  ) {
    return 'it names no unit, and the two times give the duration';
  }
  const type = taxiRules.types.get(name);
  if (type === 'number' && taxiDerivations.get(name)?.wins && !holdsMostly(table, position, isQuantity))
    return 'it holds no numbers';
  const isDated = (text: string) => isQuantity(text) || !Number.isNaN(readWrittenTime(text, 'ymd').seconds);
  if (type === 'datetime' && !/date/i.test(given) && !holdsMostly(table, position, isDated))
    return 'it holds no dates';
  return undefined;
}

/**
 * People add columns of their own under likely names: `weekday` as "Monday", `pickup_time` with no date, `trip_time` in
 * minutes. Such a column is kept under another name, where it neither misleads the recipe nor costs the file its rows.
 */
export function withLookalikesRenamed(
  table: RawTable,
  mappings: string | undefined,
  warnings: Set<string>,
): RawTable {
  const names = table.header.map((given) => taxiRules.columnName(given));
  const header = table.header.map((given, position) => {
    const reason = !mappings?.includes(given) && mismatchOf(table, position, names);
    if (!reason) return given;
    warnings.add(
      `Column ${quote(given)} of ${quote(table.name)} was not taken for ${names[position]}: ${reason}. It is kept as ${quote(`${given}_given`)}.`,
    );
    return `${given}_given`;
  });
  return { ...table, header };
}
