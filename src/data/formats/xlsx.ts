import { posix } from 'node:path';
import { InvalidInput, quote, quoteAll } from '../../common/errors';
import type { Cell } from '../values/cell';
import { formatDateTime, fromSpreadsheetDays } from '../values/datetimes';
import { requireColumnCount } from '../tables/column-names';
import type { PlainFile, RawRecord, RawTable, ReadContext } from '../tables/raw-table';
import { openGrid } from './grid';
import { readXml, streamXml, type XmlVisitor } from './xml';

interface Workbook {
  sheets: { name: string; hidden: boolean; part?: PlainFile }[];
  strings: string[];
  /** By a cell's style: whether its number is a date. */
  isDate: boolean[];
  /** Days to add: old Macs count from 1904. */
  dayShift: number;
}

export const isWorkbook = (parts: PlainFile[]): boolean =>
  parts.some(({ name }) => name === 'xl/workbook.xml');

/** XML cannot hold control characters, so Excel writes a CR as `_x000D_`. */
const unescape = (text: string): string =>
  text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));

async function readStrings(part: PlainFile | undefined): Promise<string[]> {
  const strings: string[] = [];
  let text = '';
  await readXml(part, {
    text(content, path) {
      if (path.at(-1) === 't' && !path.includes('rPh')) text += content;
    },
    close(tag) {
      if (tag !== 'si') return;
      strings.push(unescape(text));
      text = '';
    },
  });
  return strings;
}

async function readDateStyles(part: PlainFile | undefined): Promise<boolean[]> {
  const codes = new Map<string, string>();
  const isDate: boolean[] = [];
  await readXml(part, {
    open(tag, { numFmtId = '0', formatCode = '' }, path) {
      if (tag === 'numFmt') codes.set(numFmtId, formatCode.replace(/"[^"]*"|\[[^\]]*\]|[\\_*]./g, ''));
      if (tag !== 'xf' || !path.includes('cellXfs')) return;
      const code = codes.get(numFmtId);
      const builtIn = /^(1[4-9]|2[0-27-9]|3[0-6]|4[57]|5[0-8])$/;
      isDate.push(code === undefined ? builtIn.test(numFmtId) : /[ymdhs]/i.test(code));
    },
  });
  return isDate;
}

async function readWorkbook(parts: PlainFile[], fileName: string): Promise<Workbook> {
  const byName = new Map(parts.map(({ name, path }) => [name.toLowerCase(), { name: fileName, path }]));
  const targets = new Map<string | undefined, PlainFile | undefined>();
  await readXml(byName.get('xl/_rels/workbook.xml.rels'), {
    open: (_, { Id, Target = '' }) =>
      targets.set(Id, byName.get(posix.resolve('/xl', Target).slice(1).toLowerCase())),
  });
  const sheets: Workbook['sheets'] = [];
  let dayShift = 0;
  await readXml(byName.get('xl/workbook.xml'), {
    open(tag, { name = '', state = 'visible', id, date1904 }) {
      if (tag === 'sheet') sheets.push({ name, hidden: state !== 'visible', part: targets.get(id) });
      if (date1904 === '1' || date1904 === 'true') dayShift = 1462;
    },
  });
  const strings = await readStrings(byName.get('xl/sharedstrings.xml'));
  return { sheets, strings, isDate: await readDateStyles(byName.get('xl/styles.xml')), dayShift };
}

function cellOf(text: string, type: string, style: number, workbook: Workbook): Cell {
  if (text === '') return null;
  if (type === 's') return workbook.strings[Number(text)] ?? null;
  if (type === 'b') return text === '1';
  const number = Number(text);
  if (type !== 'n' || !Number.isFinite(number)) return unescape(text);
  if (!workbook.isDate[style] || number < 0 || number > 2_900_000) return number;
  const time = formatDateTime(fromSpreadsheetDays(number + workbook.dayShift));
  return number < 1 ? time.slice(11) : time;
}

/** `C7` → 2. */
function columnOf(reference: string): number {
  return (
    [...reference.replace(/[^A-Z]/g, '')].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0) - 1
  );
}

async function* readSheet(
  part: PlainFile,
  workbook: Workbook,
  context: ReadContext,
): AsyncIterable<RawRecord[]> {
  const ready: RawRecord[] = [];
  let row: RawRecord = { line: 0, cells: [] };
  let cell = { column: -1, type: 'n', style: 0, text: '' };
  let width = 0;
  const visitor: XmlVisitor = {
    open(tag, { r, t = 'n', s }) {
      if (tag === 'row') [row, cell.column] = [{ line: r ? Number(r) : row.line + 1, cells: [] }, -1];
      if (tag === 'c')
        cell = { column: r ? columnOf(r) : cell.column + 1, type: t, style: Number(s ?? 0), text: '' };
    },
    text(content, path) {
      if (path.at(-1) === 'v' || (path.at(-1) === 't' && !path.includes('rPh'))) cell.text += content;
    },
    close(tag) {
      if (tag === 'row' && row.cells.length > 0) ready.push(row);
      if (tag !== 'c' || cell.text === '') return;
      requireColumnCount(part.name, cell.column + 1, context.limits);
      row.cells[cell.column] = cellOf(cell.text, cell.type, cell.style, workbook);
      width = Math.max(width, cell.column + 1);
    },
  };
  // A sheet leaves out empty cells: its rows are never short.
  const padded = ({ line, cells }: RawRecord) => ({
    line,
    cells: Array.from({ length: width }, (_, i) => cells[i] ?? null),
  });
  yield* streamXml(part, visitor, () => ready.splice(0).map(padded));
}

/** The sheet that `?sheet=` names or else, of the visible ones, the first that holds a table. */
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
  let chosen: { table: RawTable; sheet: string } | undefined;
  for (const { part, name: sheet } of sheets) {
    const table = part && (await openGrid(name, () => readSheet(part, workbook, context), context));
    if (!table) continue;
    // A cover sheet has a column of notes, or no rows.
    const isTable = table.header.length > 1 && table.sample.length > 0;
    if (isTable || !chosen) chosen = { table, sheet };
    if (isTable) break;
  }
  if (chosen && sheets.length > 1) {
    context.warnings.add(
      `${quote(name)} has the sheets ${all}, and ${quote(chosen.sheet)} was read. Choose another with ?sheet=.`,
    );
  }
  return chosen?.table;
}
