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
import { nameKey } from '../values/names';
import type { NormalCell } from '../values/normalize';
import type { Notation } from '../values/notation';
import { joinTables } from './join-tables';
import { cleanRows, selectWithResults } from './query-rows';
import { planScoring, scoringReader, type ScoringReader, type WantedColumn } from './scoring-readers';

export interface RowsRequest {
  options: ReadOptions;
  /** The recipe's name for a column. A name that then differs from one of `types` only in case or punctuation is that one. */
  columnName: (given: string) => string;
  /** The columns to give as `cells`. */
  types: ReadonlyMap<string, ColumnType>;
  /** How the model's training file wrote those columns. A model of format 1 knows none. */
  notations?: ReadonlyMap<string, Notation>;
  /** Times of day that some files give as hours. */
  mayBeHours?: ReadonlySet<string>;
  /** An existing folder, which the caller removes. Plain text files need nothing of it. */
  scratch: string;
  limits: ReadLimits;
  threads: number;
}

export interface RowBatch {
  length: number;
  /** `original[row][column]`, as the file has it, under `Rows.originalColumns`. */
  original: Cell[][];
  /** The wanted columns that the file has, ready for their parsers. A value that cannot be read is passed on as text. */
  cells: Map<string, NormalCell[]>;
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

function batchOf(records: RawRecord[], wanted: WantedColumn[], readers: ScoringReader[]): RowBatch {
  const faults = new Map<number, string>();
  records.forEach(
    ({ line, fault }, row) => fault && faults.set(row, `Line ${line} ${faultMessages[fault]}.`),
  );
  const cellsOf = ({ position }: WantedColumn, i: number) =>
    records.map(({ cells }) => readers[i](cells[position]));
  return {
    length: records.length,
    original: records.map(({ cells }) => cells),
    cells: new Map(wanted.map((column, i) => [column.name, cellsOf(column, i)])),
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
    const name = columnName(given);
    return types.has(name) ? name : (unclaimed.get(nameKey(name)) ?? name);
  };
}

type TableRows = Omit<Rows, 'close' | 'warnings' | 'database'>;

async function describe(
  file: SourceFile,
  table: RawTable,
  request: RowsRequest,
  context: ReadContext,
): Promise<TableRows> {
  requireMappedColumns([table], request.options.columns);
  const names = nameColumns(table, namerFor(request, table.header), context);
  const storedUnits = new Map(file.units);
  const wanted = names.flatMap((name, position): WantedColumn[] => {
    if (name === undefined || !request.types.has(name)) return [];
    const typedUnit = storedUnits.get(table.header[position]) ?? table.units?.get(position);
    const [notation, mayBeHours] = [request.notations?.get(name), request.mayBeHours?.has(name)];
    return [{ name, position, type: request.types.get(name)!, notation, mayBeHours, typedUnit }];
  });
  requireUsableColumns(
    table,
    wanted.map(({ position }) => position),
  );
  const plans = await planScoring(table, wanted, context);
  const readers = plans.map((plan) => scoringReader(plan, context));
  return {
    names: names.filter((name) => name !== undefined),
    originalColumns: table.header.map((name, position) => {
      const type = sqlTypeOf(table, position);
      return { name, type: isNested(type) ? 'VARCHAR' : type };
    }),
    async *batches() {
      for await (const records of recordsOf(table))
        if (records.length > 0) yield batchOf(records, wanted, readers);
    },
    async query(scoring) {
      const relation = await cleanRows(table);
      return relation && selectWithResults(relation, table, plans, context, scoring);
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
    const parts: TableRows[] = [];
    for (const table of joinTables(file.name, await openRawTables([file], context)))
      parts.push(await describe(file, table, request, context));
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
