import { isBlank, type RawRecord } from '../tables/raw-table';
import { commonestLength, isQuantity } from './header';
import type { TextFile } from './text';
import { type Dialect, Tokenizer } from './tokenizer';

const namedSeparators = new Map(
  Object.entries({ comma: ',', semicolon: ';', tab: '\t', pipe: '|', space: ' ' }),
);

export const separatorName = (separator: string): string =>
  [...namedSeparators].find(([, mark]) => mark === separator)?.[0] ?? separator;

/** The comma is last because it loses ties: in `1,5;2,5` it is a decimal mark. */
const usualSeparators = ['\t', ';', '|', '\x01', ','];
const rowsJudged = 100;

function firstRows(file: TextFile, dialect: Dialect): RawRecord[] {
  const records = new Tokenizer(dialect).push(file.head, file.whole);
  return records.filter(({ cells }) => cells.length > 1 || !isBlank(cells[0])).slice(0, rowsJudged);
}

/** The share of rows that are equally long, with a bonus if one of the first could name that many columns. */
function fitOf(rows: RawRecord[]): number {
  const length = commonestLength(rows);
  if (length < 2) return rows[0]?.cells.length > 2 ? 0.1 : 0;
  const named = rows
    .slice(0, 20)
    .some(
      ({ cells }) =>
        cells.length > Math.max(1, length / 2) && !cells.some((cell) => /^\s*-?\d/.test(String(cell))),
    );
  const strayQuotes = rows.filter(({ cells }) =>
    cells.some((cell) => /^[^"]*"[^"]*$/.test(String(cell))),
  ).length;
  const even = rows.filter(({ cells }) => cells.length === length).length;
  return (even - strayQuotes / 4) / rows.length + (named ? 0.5 : 0);
}

function isSpaceSeparated(file: TextFile): boolean {
  const rows = firstRows(file, { separator: ' ', escape: '"' });
  return fitOf(rows) > 0.95 && rows.some(({ cells }) => cells.filter(isQuantity).length > cells.length / 2);
}

/** One name above values such as `12,5`. */
function isOneColumnWithCommas({ head }: TextFile): boolean {
  const [name, ...values] = head.trim().split(/[\r\n]+/, 20);
  const areNumbers = values.every((value) => /^(-?[\d.]+(,\d+)?( ?[%\p{Sc}])?|"")$/u.test(value));
  const hasOnlyPoints = values.join('').includes('.') && !values.join('').includes(',');
  return /^[^,;\t|\d]+$/.test(name) && values.length > 0 && areNumbers && !hasOnlyPoints;
}

/** A backslash before a quote escapes it if the rows come out no less even that way, and no quote is doubled. */
function escapeFor(file: TextFile, separator: string): Dialect['escape'] {
  if (!/\\"[^\r\n,;\t|"]/.test(file.head)) return '"';
  const fit = (escape: Dialect['escape']) => fitOf(firstRows(file, { separator, escape }));
  return fit('\\') >= fit('"') || !/[^\\,;\t|\r\n"]""/.test(file.head) ? '\\' : '"';
}

/** Excel's way to state a separator, on a first line of its own. */
export const separatorLine = /^"?sep=([^"\r\n])"?[,;\t]*[\r\n]/i;

export function sniffDialect(file: TextFile, option: string | undefined): Dialect {
  const dialectFor = (separator: string): Dialect => ({ separator, escape: escapeFor(file, separator) });
  const stated = option ?? separatorLine.exec(file.head)?.[1];
  if (stated) return dialectFor(namedSeparators.get(stated) ?? stated);
  if (isOneColumnWithCommas(file)) return dialectFor(';');
  let best = { dialect: dialectFor(','), fit: 0 };
  for (const dialect of usualSeparators.filter((each) => file.head.includes(each)).map(dialectFor)) {
    const fit = fitOf(firstRows(file, dialect));
    if (fit > best.fit) best = { dialect, fit };
  }
  return best.fit === 0 && isSpaceSeparated(file) ? dialectFor(' ') : best.dialect;
}
