import { randomUUID } from 'node:crypto';
import { open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Cell } from '../values/cell';
import { csvLine } from '../values/csv';
import { openDatabase, type DatabaseOptions, type Query } from './database';
import type { LineFormat, Lines } from './line-writer';
import { spoolField, spoolRelation } from './spool';
import { identifier, literal, pathLiteral } from './sql';

export interface OutputColumn {
  name: string;
  /** A DuckDB type, such as VARCHAR, DOUBLE or INTEGER. Only Parquet keeps it. */
  type: string;
}

export interface WriterRequest extends DatabaseOptions {
  path: string;
  format: 'csv' | 'parquet';
  /** Where two have the same name, the last keeps it and the earlier ones get a number: `prediction_2`. */
  columns: OutputColumn[];
}

export interface TableWriter {
  /** `rows[row][column]`. Wait for each call before the next. */
  write(rows: readonly (readonly Cell[])[]): Promise<void>;
  /** Appends rows that are already written in this format. */
  lines: { format: LineFormat; write(lines: Lines): Promise<void> };
  /** Of a Parquet file only: writes the whole file from a query, in place of any rows. If it fails, rows may still be written. */
  copy?: (query: Query) => Promise<void>;
  /** Completes the file. */
  finish(): Promise<void>;
  /** Lets go of the file, finished or not. It may be called again. */
  close(): Promise<void>;
}

function distinctNames(columns: OutputColumn[]): string[] {
  const given = new Set(columns.map(({ name }) => name.toLowerCase()));
  const taken = new Set<string>();
  const names = columns.map(({ name }, i) => name || `column_${i + 1}`);
  for (let i = names.length - 1; i >= 0; i--) {
    const stem = names[i];
    const isTaken = (key: string) => taken.has(key) || (names[i] !== stem && given.has(key));
    for (let copy = 2; isTaken(names[i].toLowerCase()); copy++) names[i] = `${stem}_${copy}`;
    taken.add(names[i].toLowerCase());
  }
  return names;
}

async function openCsvWriter({ path, columns }: WriterRequest): Promise<TableWriter> {
  const file = await open(path, 'w');
  await file.appendFile(csvLine(distinctNames(columns).map((name, i) => columns[i].name && name)));
  return {
    write: (rows) => file.appendFile(rows.map(csvLine).join('')),
    lines: { format: 'csv', write: ({ bytes }) => file.appendFile(bytes) },
    finish: () => file.close(),
    close: () => file.close(),
  };
}

/** Rows wait on disk, and DuckDB turns them into Parquet at the end. */
async function openParquetWriter(request: WriterRequest): Promise<TableWriter> {
  const { path, columns, scratch } = request;
  const spool = join(scratch, randomUUID());
  const file = await open(spool, 'w');
  let longestLine = 0;
  let isWritten = false;
  function lineOf(cells: readonly Cell[]): string {
    const line = `${cells.map(spoolField).join('')}\n`;
    longestLine = Math.max(longestLine, line.length);
    return line;
  }
  async function close(): Promise<void> {
    await file.close();
    await rm(spool, { force: true });
  }
  async function copy({ database, select }: Query): Promise<void> {
    const items = distinctNames(columns).map((name, i) => `c${i}::${columns[i].type} AS ${identifier(name)}`);
    const rows = `(${select}) AS own(${columns.map((_, i) => `c${i}`).join(', ')})`;
    await database.run(`COPY (SELECT ${items.join(', ')} FROM ${rows}) TO ${literal(path)} (FORMAT parquet)`);
    isWritten = true;
  }
  async function finish(): Promise<void> {
    if (isWritten) return close();
    await file.close();
    const relation = spoolRelation(
      pathLiteral(spool),
      columns.map(() => 'VARCHAR'),
      longestLine,
    );
    const database = await openDatabase(request);
    try {
      await copy({ database, select: `FROM ${relation}` });
    } finally {
      database.close();
      await close();
    }
  }
  return {
    copy,
    write: (rows) => file.appendFile(rows.map(lineOf).join('')),
    lines: {
      format: 'spool',
      write({ bytes, longest }) {
        longestLine = Math.max(longestLine, longest);
        return file.appendFile(bytes);
      },
    },
    finish,
    close,
  };
}

/** Writes rows in order, in flat memory. In CSV, text that a spreadsheet would run stays text. */
export function openWriter(request: WriterRequest): Promise<TableWriter> {
  return request.format === 'csv' ? openCsvWriter(request) : openParquetWriter(request);
}
