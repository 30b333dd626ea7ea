import { openRawTables } from '../formats/open';
import { isNested } from '../tables/sql';
import { nameColumns, requireMappedColumns, requireUsableColumns } from '../tables/column-names';
import { openDatabase, type Database } from '../tables/database';
import {
  sqlTypeOf,
  faultMessages,
  recordsOf,
  type RawRecord,
  type RawTable,
  type ReadContext,
} from '../tables/raw-table';
import type { ReadLimits, ReadOptions } from '../tables/read-options';
import type { SourceFile } from '../tables/source-file';
import type { OutputColumn } from '../tables/writer';
import type { Cell, ColumnType } from '../values/cell';
import { undefused } from '../values/csv';
import { nameKey } from '../values/names';
import type { Notation } from '../values/notation';
import { joinTables } from './join-tables';
import { cleanRows, selectWithResults } from './query-rows';
import { scoringReader, type ScoringCell, type ScoringReader, type WantedColumn } from './scoring-readers';

export interface RowsRequest {
  options: ReadOptions;
  /** The recipe's name for a column. A name that then differs from one of `types` only in case or punctuation is that one. */
  columnName: (given: string) => string;
  /** The columns to give as `cells`. */
  types: ReadonlyMap<string, ColumnType>;
  /** How the model's training file wrote those columns. A model of format 1 knows none. */
  notations?: ReadonlyMap<string, Notation>;
  /** An existing folder, which the caller removes. Plain text files need nothing of it. */
  scratch: string;
  limits: ReadLimits;
  threads: number;
}

export interface RowBatch {
  length: number;
  /** `original[row][column]`, as the file has it, under `Rows.originalColumns`. */
  original: Cell[][];
  /** The wanted columns that the file has, for the model's decoder. */
  cells: Map<string, ScoringCell[]>;
  /** Each row's line in the file. */
  lines: number[];
  /** By a row's place in the batch: why it is no whole row, as in `Line 7 is cut off.` Its cells are not to be trusted. */
  faults: Map<number, string>;
}

export interface Rows {
  /** The file's columns, by the recipe's names. */
  names: string[];
  /** The file's columns as it has them, for `writeTable`. */
  originalColumns: OutputColumn[];
  /** More may be found while the batches are read. */
  readonly warnings: string[];
  /** Every row in order, in batches of up to a few thousand. */
  batches(): AsyncIterable<RowBatch>;
  /** Every row with its results, as a query of `database`. Undefined unless the file is clean CSV or Parquet. */
  query(scoring: Parameters<typeof selectWithResults>[4]): Promise<string | undefined>;
  /** Opened when first asked for. */
  database(): Promise<Database>;
  close(): void;
}

function batchOf(records: RawRecord[], readers: ScoringReader[]): RowBatch {
  const faults = new Map<number, string>();
  records.forEach(
    ({ line, fault }, row) => fault && faults.set(row, `Line ${line} ${faultMessages[fault]}.`),
  );
  const cellsOf = (reader: ScoringReader) => records.map(({ cells }) => reader.read(cells[reader.position]));
  return {
    length: records.length,
    original: records.map(({ cells }) => cells),
    cells: new Map(readers.map((reader) => [reader.name, cellsOf(reader)])),
    lines: records.map(({ line }) => line),
    faults,
  };
}

function namerFor({ columnName, types }: RowsRequest, header: string[]): (given: string) => string {
  const exact = new Set(header.map((given) => columnName(given)));
  const unclaimed = new Map(
    [...types.keys()].filter((name) => !exact.has(name)).map((name) => [nameKey(name), name]),
  );
  return (given) => {
    const name =
      [given, undefused(given)].map(columnName).find((each) => types.has(each)) ?? columnName(given);
    return types.has(name) ? name : (unclaimed.get(nameKey(name)) ?? name);
  };
}

/** A dataset may have renamed a column, as it does the second of `Size` and `size`. A model may want the file's own name. */
function withFirstHeader(table: RawTable, { columnName, types }: RowsRequest): RawTable {
  const header = table.header.map((name, position) =>
    types.has(columnName(name)) ? name : (table.notations?.get(position)?.header ?? name),
  );
  return { ...table, header };
}

type TableRows = Omit<Rows, 'close' | 'warnings' | 'database'>;

function describe(table: RawTable, request: RowsRequest, context: ReadContext): TableRows {
  requireMappedColumns([table], request.options.columns);
  const names = nameColumns(withFirstHeader(table, request), namerFor(request, table.header), context);
  const wanted = names.flatMap((name, position): WantedColumn[] => {
    if (name === undefined || !request.types.has(name)) return [];
    return [{ name, position, type: request.types.get(name)!, notation: request.notations?.get(name) }];
  });
  requireUsableColumns(
    table,
    wanted.map(({ position }) => position),
  );
  const readers = wanted.map((column) => scoringReader(table, column, context));
  return {
    names: names.filter((name) => name !== undefined),
    originalColumns: table.header.map((name, position) => {
      const type = sqlTypeOf(table, position);
      return { name, type: isNested(type) ? 'VARCHAR' : type };
    }),
    async *batches() {
      for await (const records of recordsOf(table)) if (records.length > 0) yield batchOf(records, readers);
    },
    async query(scoring) {
      const relation = await cleanRows(table);
      return relation && selectWithResults(relation, table, readers, context, scoring);
    },
  };
}

/** Tables of one header, each read by its own types. A column whose types differ is given as text. */
function concatRows(parts: TableRows[]): TableRows {
  if (parts.length === 1) return parts[0];
  return {
    names: parts[0].names,
    originalColumns: parts[0].originalColumns.map(({ name, type }, at) => ({
      name,
      type: parts.every((part) => part.originalColumns[at].type === type) ? type : 'VARCHAR',
    })),
    async *batches() {
      for (const part of parts) yield* part.batches();
    },
    query: () => Promise.resolve(undefined),
  };
}

/**
 * A file's rows, for scoring: the reader of datasets, but streaming, and with no row dropped. Only Parquet needs
 * DuckDB. A file with a header and no rows gives no batch.
 */
export async function openRows(file: SourceFile, request: RowsRequest): Promise<Rows> {
  const { options, limits, scratch, threads } = request;
  const warnings = new Set<string>();
  let opened: Database | undefined;
  const database = async () =>
    (opened ??= await openDatabase({ threads, scratch, memoryBytes: limits.memoryBytes }));
  function close(): void {
    opened?.close();
    opened = undefined;
  }
  try {
    const context = { options, limits, scratch, warnings, database, unpackedBytes: 0, keepsEveryRow: true };
    const tables = joinTables(file.name, await openRawTables([file], context));
    const parts = tables.map((table) => describe(table, request, context));
    return {
      ...concatRows(parts),
      get warnings() {
        return [...warnings];
      },
      database,
      close,
    };
  } catch (error) {
    close();
    throw error;
  }
}
