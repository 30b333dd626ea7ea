import type { RawTable } from '../tables/raw-table';
import { nameKey } from '../values/names';
import { isQuantity } from './header';

const descriptionName =
  /descri|dictionar|code_?book|about|notes?\b|meta_?data|info\b|cover|legend|citation|change_?log|schema|variables|datapackage/i;
const MAX_COVER_ROWS = 30;

export const cellCount = ({ header, sample }: RawTable): number => header.length * (sample.length + 1);

/** Whether its lines begin with the names of the other table's columns, as a data dictionary's do. */
function listsColumnsOf({ header, sample }: RawTable, main: RawTable): boolean {
  const firstCells = [header, ...sample.map(({ cells }) => cells)].flatMap((cells) => cells.slice(0, 2));
  const terms = new Set(firstCells.map((cell) => nameKey(String(cell).split(/[:=(]| - /)[0])));
  return main.header.filter((name) => terms.has(nameKey(name))).length > main.header.length / 2;
}

const hasQuantityColumn = ({ header, sample }: RawTable): boolean =>
  header.some(
    (_, position) =>
      sample.filter(({ cells }) => isQuantity(cells[position])).length > (2 * sample.length) / 3,
  );

function sharesMostColumns({ header }: RawTable, main: RawTable): boolean {
  const keys = new Set(main.header.map(nameKey));
  return header.filter((name) => keys.has(nameKey(name))).length > Math.min(header.length, keys.size) / 2;
}

/** Whether a file of an archive only describes the largest table there. */
export function isDescription(name: string, table: RawTable, main: RawTable): boolean {
  if (table === main || (sharesMostColumns(table, main) && hasQuantityColumn(table))) return false;
  if (listsColumnsOf(table, main)) return true;
  if (sharesMostColumns(table, main)) return false;
  const isRagged = table.sample.filter(({ fault }) => fault).length > table.sample.length / 5;
  const isText = !/\.(csv|tsv|parquet|xlsx|gz|zst|zip)$/i.test(name);
  return (
    descriptionName.test(name) ||
    (isText && (isRagged || table.sample.length === 0 || !hasQuantityColumn(table)))
  );
}

/** Whether a sheet only introduces a larger one that follows it. */
export function isCoverSheet(name: string, table: RawTable, later: RawTable): boolean {
  if (listsColumnsOf(table, later) && later.header.length > 1) return true;
  if (
    cellCount(later) <= cellCount(table) ||
    table.sample.length > MAX_COVER_ROWS ||
    sharesMostColumns(table, later)
  )
    return false;
  const isShortList = table.header.length <= 2 && 4 * cellCount(table) <= cellCount(later);
  return descriptionName.test(name) || isShortList || !hasQuantityColumn(table);
}
