import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { quote, Unprocessable } from '../../common/errors';
import type { DirectSource, RawRecord, RawTable, ReadContext } from '../tables/raw-table';
import {
  csvRelation,
  failSql,
  literal,
  parquetRelation,
  pathLiteral,
  repeatsHeaderSql,
  succeeds,
} from '../tables/sql';
import { separatorLine, separatorName, sniffDialect } from './dialect';
import { TableTotals } from './footer';
import { COMPARED_ROWS, openGrid } from './grid';
import type { Layout } from './header';
import { readEdge } from './signatures';
import type { TextFile } from './text';
import { Tokenizer, type Dialect } from './tokenizer';

const longestLine = 2 ** 22;
/** DuckDB's own buffers are eight times as large, and it is slower with them. */
const readBuffer = `buffer_size = ${2 ** 22}, max_line_size = ${2 ** 21}`;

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
  file.encoding === 'utf-8' &&
  !file.whole &&
  escape === '"' &&
  /^[,;\t|]$/.test(separator) &&
  !/[,;\t|] {2,}"/.test(file.head);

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

/** DuckDB numbers the rows of CSV only on one thread, so the file is checked by copying its text to Parquet. */
async function numberRows(
  file: TextFile,
  header: string[],
  layout: string,
  context: ReadContext,
): Promise<string | undefined> {
  // In a file of one column, a blank line is a row.
  if (header.length === 1) return undefined;
  const columns = header.map((_, column) => `'c${column}'`).join(', ');
  const types = header.map(() => 'VARCHAR');
  const texts = csvRelation(pathLiteral(file.path), types, `${layout}, force_not_null = [${columns}]`);
  const copy = join(context.scratch, randomUUID());
  const isClean = await succeeds(
    await context.database(),
    `COPY (FROM ${texts} WHERE CASE WHEN ${repeatsHeaderSql(header)} THEN ${failSql} ELSE true END)
     TO ${literal(copy)} (FORMAT parquet, COMPRESSION uncompressed, WRITE_BLOOM_FILTER false, ROW_GROUP_SIZE 32768)`,
  );
  return isClean ? `(SELECT *, file_row_number AS row_index FROM ${parquetRelation(copy)})` : undefined;
}

/** Undefined unless both ends of the file suit DuckDB. What is odd in between makes it fail, never misread. */
async function findDirectSource(
  file: TextFile,
  dialect: Dialect,
  table: RawTable & Pick<Layout, 'firstLine'>,
  context: ReadContext,
): Promise<DirectSource | undefined> {
  const { header, firstLine } = table;
  const ending = (await readEdge(file.path, -(2 ** 14))).toString();
  if (firstLine > 2 || !endsWithRow(ending, dialect, table)) return undefined;
  const layout = `delim = ${literal(dialect.separator)}, skip = ${firstLine - 1}, ${readBuffer}`;
  return {
    path: file.path,
    isAscii: file.isAscii,
    relation: (paths, types, missing) =>
      csvRelation(paths, types, `${layout}, nullstr = [${missing.map(literal).join(', ')}]`),
    numberedRows: () => numberRows(file, header, layout, context),
  };
}

export async function openDelimited(file: TextFile, context: ReadContext): Promise<RawTable | undefined> {
  const dialect = sniffDialect(file, context.options.separator);
  const table = await openGrid(file.name, () => tokenize(file, dialect), context);
  if (!table) return undefined;
  // A small file has been read already, and gains nothing from DuckDB.
  const isLong = !table.complete && isPlain(file, dialect);
  const direct = isLong ? await findDirectSource(file, dialect, table, context) : undefined;
  const { separator } = dialect;
  return { ...table, separator, direct, readAs: { ...table.readAs, separator: separatorName(separator) } };
}
