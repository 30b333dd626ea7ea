import { quote, quoteAll, TipjarError, TooLarge, Unprocessable, UnsupportedMedia } from '../../common/errors';
import { partitionOf } from '../../storage/partition';
import { requireColumnCount } from '../tables/column-names';
import type { PlainFile, RawRecord, RawTable, ReadContext } from '../tables/raw-table';
import type { SourceFile } from '../tables/source-file';
import { openEntries } from './archive';
import { openDelimited } from './delimited';
import { openJson } from './json';
import { looksLikeJson } from './json-items';
import { openParquet } from './parquet';
import { containerOf, describeForeign, readEdge } from './signatures';
import { headBytes, looksBinary, openText } from './text';
import { decompress, unzip } from './unpack';
import { isWorkbook, openWorkbook } from './xlsx';

const deepestNesting = 3;
const maxFullySampled = 100;
const smallSampleRows = 20;

/** What Spark, macOS and Windows leave beside data. */
const sidecarFile =
  /(^|\/)(__MACOSX\/|(\.[^/]*|_SUCCESS|_(common_)?metadata|_(committed|started)_\d+|Thumbs\.db)$)|\.crc$/;

/** Refuses the start of a file if that already has too many rows. Whatever else is wrong with it may be the cut. */
async function countRows(start: PlainFile, context: ReadContext): Promise<void> {
  const { most, tooMany } = context.limits.rows!;
  let rows = 0;
  try {
    const head = await readEdge(start.path, headBytes);
    const table = containerOf(head)
      ? undefined
      : await openAsText(start, head, { ...context, warnings: new Set() });
    for await (const batch of table?.records() ?? []) if ((rows += batch.length) > most) throw tooMany();
  } catch (error) {
    if (!(error instanceof TipjarError) || error instanceof TooLarge) throw error;
  }
}

async function openAsText(
  file: PlainFile,
  head: Buffer,
  context: ReadContext,
): Promise<RawTable | undefined> {
  const text = await openText(file, head, context);
  const foreign =
    describeForeign(head) ??
    (looksBinary(text) && 'in no format that tipjar reads. Send CSV, Parquet, JSON or xlsx');
  if (foreign) throw new UnsupportedMedia(`${quote(file.name)} is ${foreign}.`);
  const table = await (looksLikeJson(text.head) ? openJson : openDelimited)(text, context);
  return table && { ...table, readAs: { encoding: text.encoding, ...table.readAs } };
}

async function openArchive(file: PlainFile, context: ReadContext, depth: number): Promise<RawTable[]> {
  const entries = await unzip(file, context, countRows);
  if (isWorkbook(entries)) return [(await openWorkbook(file.name, entries, context)) ?? []].flat();
  if (entries.some(({ name }) => ['mimetype', '[Content_Types].xml'].includes(name))) {
    throw new UnsupportedMedia(
      `${quote(file.name)} is an office document, but no .xlsx workbook. Save it as .xlsx or CSV.`,
    );
  }
  const files = entries.filter(({ name }) => !sidecarFile.test(name));
  return openEntries(file.name, files, context, async (entry) => {
    const partition = partitionOf(entry.name.slice(file.name.length));
    return (await openByContent(entry, context, depth + 1)).map((table) => withPartition(table, partition));
  });
}

async function openByContent(file: PlainFile, context: ReadContext, depth: number): Promise<RawTable[]> {
  if (depth > deepestNesting) {
    throw new Unprocessable(
      `${quote(file.name)} is packed more than ${deepestNesting} times over. Unpack it first.`,
    );
  }
  const head = await readEdge(file.path, headBytes);
  const container = containerOf(head);
  if (container === 'parquet') return [await openParquet(file, context)];
  if (container === 'zip') return openArchive(file, context, depth);
  if (container)
    return openByContent(await decompress(file, container, context, countRows), context, depth + 1);
  const table = await openAsText(file, head, context);
  return table ? [table] : [];
}

/** Every table's sample stays in memory, and a dataset may have thousands of files. */
function withSmallSample(table: RawTable): RawTable {
  const { sample } = table;
  return sample.length > smallSampleRows
    ? { ...table, sample: sample.slice(0, smallSampleRows), complete: false }
    : table;
}

/** Adds a column for each `key=value` folder that names none of the file's own. */
function withPartition(table: RawTable, partition: Record<string, string> = {}): RawTable {
  const own = new Set(table.header.map((name) => name.toLowerCase()));
  const added = Object.entries(partition).filter(([key]) => !own.has(key.toLowerCase()));
  if (added.length === 0) return table;
  const constants = added.map(([, value]) => (value === '__HIVE_DEFAULT_PARTITION__' ? null : value));
  const extend = (record: RawRecord): RawRecord => ({ ...record, cells: [...record.cells, ...constants] });
  return {
    ...table,
    header: [...table.header, ...added.map(([key]) => key)],
    sample: table.sample.map(extend),
    async *records() {
      for await (const batch of table.records()) yield batch.map(extend);
    },
    direct: table.direct && { ...table.direct, constants: [...(table.direct.constants ?? []), ...constants] },
  };
}

function withStoredTypes(table: RawTable, { stored }: SourceFile): RawTable {
  if (!stored) return table;
  const byName = new Map(stored.map(({ name, notation }) => [name, notation]));
  const notations = table.header.map((name, position) => [position, byName.get(name) ?? {}] as const);
  return { ...table, hasSettledTypes: true, notations: new Map(notations) };
}

/** A lone file is kept, whatever its name. */
export const withoutSidecars = (files: SourceFile[]): SourceFile[] =>
  files.filter(({ name }) => files.length === 1 || !sidecarFile.test(name));

export class OnlyEmptyFiles extends Unprocessable {
  constructor(names: string[]) {
    const subject =
      names.length > 0
        ? `${quoteAll(names, 5)} ${names.length > 1 ? 'are' : 'is'} empty`
        : 'No data file was given';
    super(`${subject}. Send a table with a header and at least one row.`);
  }
}

export const emptyFilesWarning = (names: string[]): string =>
  `Empty files were skipped: ${quoteAll(names, 5)}.`;

/** The tables in some files, whatever their formats. An empty file among others is skipped; only empty ones are an error. */
export async function openRawTables(files: SourceFile[], context: ReadContext): Promise<RawTable[]> {
  const tables: RawTable[] = [];
  const empty: string[] = [];
  for (const file of withoutSidecars(files)) {
    const found = await openByContent({ name: file.name, path: file.path }, context, 0);
    if (found.length === 0) empty.push(file.name);
    for (const table of found.map((each) => withStoredTypes(each, file))) {
      requireColumnCount(table.name, table.header.length, context.limits);
      tables.push(
        withPartition(tables.length < maxFullySampled ? table : withSmallSample(table), file.partition),
      );
    }
  }
  if (tables.length === 0) throw new OnlyEmptyFiles(empty);
  if (empty.length > 0) context.warnings.add(emptyFilesWarning(empty));
  return tables;
}
