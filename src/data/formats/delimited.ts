import { quote, Unprocessable } from '../../common/errors';
import type { DirectSource, RawRecord, RawTable, ReadContext } from '../tables/raw-table';
import { csvRelation, literal } from '../tables/sql';
import { separatorLine, sniffDialect } from './dialect';
import { TableTotals } from './footer';
import { COMPARED_ROWS, openGrid } from './grid';
import type { Layout } from './header';
import { copyWithLineFeeds, hasMixedLineEnds } from './line-ends';
import { readEdge } from './signatures';
import type { TextFile } from './text';
import { Tokenizer, type Dialect } from './tokenizer';

const longestLine = 2 ** 22;

async function* tokenize(file: TextFile, dialect: Dialect): AsyncIterable<RawRecord[]> {
  const tokenizer = new Tokenizer(dialect);
  const firstLine = separatorLine.test(file.head) ? 2 : 1;
  for await (const chunk of file.chunks()) {
    yield tokenizer.push(chunk, false).filter(({ line }) => line >= firstLine);
    if (tokenizer.pending > longestLine) {
      throw new Unprocessable(
        `${quote(file.name)} has a line of more than 4 million characters, so it is no table.`,
      );
    }
  }
  yield tokenizer.push('', true).filter(({ line }) => line >= firstLine);
}

const isPlain = (file: TextFile, { escape, separator }: Dialect): boolean =>
  file.plainUtf8 && !file.whole && escape === '"' && /^[,;\t|]$/.test(separator);

/** Whether a file's last line is a whole row of the table. */
function endsWithRow(ending: string, dialect: Dialect, { header, sample }: RawTable): boolean {
  const lines = ending.split(/[\r\n]/).filter((line) => line !== '');
  const rows = lines.slice(-COMPARED_ROWS).flatMap((line) => new Tokenizer(dialect).push(line, true));
  const last = rows.pop();
  if (!last || last.fault || last.cells.length < header.length) return false;
  // The ending may begin inside a line, and a wide table has few lines in it.
  const above = [...sample.slice(0, COMPARED_ROWS), ...rows.slice(1)];
  return !new TableTotals(header.length, above).mayBeFooter(last.cells, sample);
}

/** Undefined unless both ends of the file suit DuckDB. What is odd in between makes it fail, never misread. */
async function findDirectSource(
  file: TextFile,
  dialect: Dialect,
  table: RawTable & Layout,
  scratch: string,
): Promise<DirectSource | undefined> {
  const ending = (await readEdge(file.path, -(2 ** 14))).toString();
  if (table.firstLine > 2 || !endsWithRow(ending, dialect, table)) return undefined;
  const path = hasMixedLineEnds(file.head, ending) ? await copyWithLineFeeds(file.path, scratch) : file.path;
  if (!path) return undefined;
  return {
    path,
    relation: (paths, types, missing) =>
      csvRelation(
        paths,
        types,
        `delim = ${literal(dialect.separator)}, skip = ${table.firstLine - 1}, nullstr = [${missing.map(literal).join(', ')}]`,
      ),
  };
}

export async function openDelimited(file: TextFile, context: ReadContext): Promise<RawTable | undefined> {
  const dialect = sniffDialect(file, context.options.separator);
  const table = await openGrid(file.name, () => tokenize(file, dialect), context);
  if (!table) return undefined;
  // A small file has been read already, and gains nothing from DuckDB.
  const isLong = !table.complete && isPlain(file, dialect);
  const { separator } = dialect;
  // Lines are found by their feeds, so a lone carriage return must not have ended one.
  const hasPlainLines = isLong && table.header.length > 1 && !/\r(?!\n|$)/.test(file.head);
  const plainText = hasPlainLines ? { path: file.path, separator, firstLine: table.firstLine } : undefined;
  const mayScan = isLong && !context.keepsEveryRow;
  const direct = mayScan ? await findDirectSource(file, dialect, table, context.scratch) : undefined;
  return { ...table, separator, plainText, direct };
}
