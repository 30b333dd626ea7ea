import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { IngestRequest } from '../../src/data/ingestion/recipe';
import { requireRecipe } from '../../src/data/recipes/recipes';
import { type Database, openDatabase } from '../../src/data/tables/database';
import type { ReadOptions } from '../../src/data/tables/read-options';
import { openRows, type RowBatch } from '../../src/data/reading/rows';
import type { SourceFile } from '../../src/data/tables/source-file';
import { literal, parquetRelation } from '../../src/data/tables/sql';
import type { Cell, ColumnType } from '../../src/data/values/cell';
import { parseCategory } from '../../src/data/values/categories';
import { formatDateTime, timeParser } from '../../src/data/values/datetimes';
import { parseNumber } from '../../src/data/values/numbers';
import { BadInput, inputReader } from '../../src/model/input-reader';

export const readLimits = { unpackedBytes: 2 ** 30, columns: 2000, memoryBytes: 2 ** 30 };

/** A scratch folder and a DuckDB for one test file, with short ways to make files and read them. */
export function useTables() {
  // A name that is also a glob, a partition and the end of a SQL string.
  const scratch = mkdtempSync(join(tmpdir(), "tipjar [a]=it's-"));
  let database: Database;
  beforeAll(async () => {
    database = await openDatabase({ threads: 1, memoryBytes: readLimits.memoryBytes, scratch });
  });
  afterAll(() => {
    database.close();
    rmSync(scratch, { recursive: true, force: true });
  });

  const newPath = () => join(scratch, randomUUID());
  const query = async (sql: string) =>
    (await database.connection.runAndReadAll(sql)).getRowObjectsJson() as Record<string, Cell>[];

  function file(content: string | Uint8Array, name = 'data.csv'): SourceFile {
    const path = newPath();
    writeFileSync(path, content);
    return { path, name };
  }

  async function parquet(select: string, options = '', name = 'data.parquet'): Promise<SourceFile> {
    const path = newPath();
    await database.run(`COPY (${select}) TO ${literal(path)} (FORMAT parquet ${options && `, ${options}`})`);
    return { path, name };
  }

  /** The summary, the stored rows, and whether any file had to be rewritten. */
  async function ingest(
    recipe: string,
    files: string | SourceFile | SourceFile[],
    request: Partial<IngestRequest> = {},
  ) {
    const output = newPath();
    let rewritten = false;
    const summary = await requireRecipe(recipe).ingest({
      files: typeof files === 'string' ? [file(files)] : [files].flat(),
      ...{ options: {}, clean: true, output, scratch, threads: 2, limits: readLimits },
      onProgress: (_, message) => (rewritten ||= message.startsWith('Reading value by value')),
      ...request,
    });
    const stored = (columns = '*') => query(`SELECT ${columns} FROM ${parquetRelation(output)}`);
    const column = async (name: string) => (await stored(`${name} AS value`)).map(({ value }) => value);
    return { ...summary, rewritten, stored, column };
  }

  /** A whole file through `openRows`, and the decoder of a model with no notations. A cell that it refuses stays text. */
  async function read(
    source: string | Uint8Array | SourceFile,
    types: Record<string, ColumnType>,
    options: ReadOptions = {},
    timeZone = 'UTC',
  ) {
    const given = typeof source === 'string' || !('path' in source) ? file(source) : source;
    const rows = await openRows(given, {
      ...{ options, scratch, threads: 1, limits: readLimits },
      columnName: (name) => name,
      types: new Map(Object.entries(types)),
    });
    const batches: RowBatch[] = [];
    try {
      for await (const batch of rows.batches()) batches.push(batch);
    } finally {
      rows.close();
    }
    const [warnings, errors] = [new Set<string>(), [] as string[]];
    const cells = Object.entries(types).map(([name, type]) => {
      const parse = { number: parseNumber, category: parseCategory, datetime: timeParser(timeZone) }[type];
      const read = inputReader({ name, type, parse, notation: {} }, (_, message) => warnings.add(message));
      function decode(cell: unknown) {
        try {
          const value = read(cell);
          return type === 'datetime' && value !== null ? formatDateTime(value as number) : value;
        } catch (error) {
          if (!(error instanceof BadInput)) throw error;
          errors.push(error.message);
          return String(cell).trim();
        }
      }
      return [name, batches.flatMap((batch) => batch.cells.get(name) ?? []).map(decode)] as const;
    });
    return {
      ...rows,
      warnings: [...rows.warnings, ...warnings],
      errors,
      cells: Object.fromEntries(cells),
      original: batches.flatMap((batch) => batch.original),
      faults: batches.flatMap((batch) => [...batch.faults.values()]),
    };
  }

  return { scratch, newPath, query, file, parquet, ingest, read };
}

/** CSV with `count` rows: long enough, by default, that its end is beyond what the reader samples. */
export function csvOf(header: string, row: (index: number) => string, count = 12_000): string {
  return `${header}\n${Array.from({ length: count }, (_, index) => `${row(index)}\n`).join('')}`;
}
