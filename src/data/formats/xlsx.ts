import { InvalidInput, quote, quoteAll } from '../../common/errors';
import type { PlainFile, RawTable, ReadContext } from '../tables/raw-table';
import { isCoverSheet } from './descriptions';
import { NoHeader } from './header';
import { openSheet } from './sheet';
import { readWorkbook, type Sheet, type Workbook } from './workbook';

/** Beyond these, no sheet is looked at to find the table. */
const MAX_SHEETS_COMPARED = 20;

export const isWorkbook = (parts: PlainFile[]): boolean =>
  parts.some(({ name }) => name === 'xl/workbook.xml');

/** The first sheet that holds a table and is no cover for a later one. Failing that, the first that is not blank. */
async function chooseSheet(
  sheets: Sheet[],
  workbook: Workbook,
  context: ReadContext,
): Promise<Sheet | undefined> {
  const tables: { sheet: Sheet; table: RawTable }[] = [];
  let firstFilled: Sheet | undefined;
  for (const sheet of sheets.slice(0, MAX_SHEETS_COMPARED)) {
    try {
      const table = await openSheet(sheet.part, workbook, { ...context, warnings: new Set() });
      if (table) firstFilled ??= sheet;
      if (table && table.header.length > 1 && table.sample.length > 0) tables.push({ sheet, table });
    } catch (error) {
      if (!(error instanceof NoHeader)) throw error;
      // A wide sheet with no header is a table that needs `?columns=`. A narrow one lists details such as a date.
      if (tables.length === 0 && error.columns > 2) return sheet;
      firstFilled ??= sheet;
    }
  }
  const isCover = ({ sheet, table }: (typeof tables)[number], index: number) =>
    tables.slice(index + 1).some((later) => isCoverSheet(sheet.name, table, later.table));
  return tables.find((each, index) => !isCover(each, index))?.sheet ?? firstFilled;
}

/** The table on the sheet that `?sheet=` names, or else on one of the visible sheets. */
export async function openWorkbook(
  name: string,
  parts: PlainFile[],
  context: ReadContext,
): Promise<RawTable | undefined> {
  const workbook = await readWorkbook(parts, name);
  const wanted = context.options.sheet?.toLowerCase();
  const all = quoteAll(workbook.sheets.map((sheet) => sheet.name));
  const sheets = workbook.sheets.filter((sheet) =>
    wanted ? sheet.name.toLowerCase() === wanted : !sheet.hidden,
  );
  if (wanted && sheets.length === 0)
    throw new InvalidInput(`${quote(name)} has no sheet ${quote(wanted)}. It has ${all}.`);
  const chosen = sheets.length > 1 ? await chooseSheet(sheets, workbook, context) : sheets.at(0);
  if (chosen && sheets.length > 1) {
    context.warnings.add(
      `${quote(name)} has the sheets ${all}, and ${quote(chosen.name)} was read. Choose another with ?sheet=.`,
    );
  }
  const table = chosen && (await openSheet(chosen.part, workbook, context));
  return table && { ...table, readAs: { ...table.readAs, sheet: chosen.name } };
}
