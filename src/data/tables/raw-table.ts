import type { Cell } from '../values/cell';
import type { Notation } from '../values/notation';
import type { Database } from './database';
import type { DeclaredTypes } from './declared-types';
import type { ReadLimits, ReadOptions } from './read-options';
import { literal } from './sql';

/** Why a record is no whole row, by the reason under which it is counted. */
export const faultMessages = {
  'surplus fields': 'has more fields than the header',
  'too few fields': 'has too few fields',
  'cut off': 'is cut off',
  'not a JSON object': 'is not a valid JSON object',
} as const;
export type Fault = keyof typeof faultMessages;

export interface RawRecord {
  /** Where it starts in a text file; its row in a sheet or a Parquet file. From 1. */
  line: number;
  cells: Cell[];
  fault?: Fault;
  /** Set on a line that holds only `""`, which is a row and no blank line. */
  isQuotedBlank?: boolean;
}

/** How DuckDB reads a file by itself, in parallel. Its columns are called c0, c1 and so on. */
export interface DirectSource {
  path: string;
  /** Whether it is text in which no byte can be amiss. */
  isAscii?: boolean;
  /** The values of the table's last columns, which are in the file's path and not in the file. */
  constants?: (string | null)[];
  /** A relation over a SQL list of such files. Text is read as `types`, with `missing` as NULL. */
  relation(paths: string, types: string[], missing: string[]): string;
  /**
   * A relation of every cell as the file has it, and of each row's place from 0 in `row_index`. Undefined if DuckDB
   * does not find just the rows that `records` gives.
   */
  numberedRows(): Promise<string | undefined>;
}

/** A file's rows in any format, before anything is known of what its columns mean. */
export interface RawTable {
  /** The user's name for the file. */
  name: string;
  /** Trimmed; an unnamed column's is empty. Every record has as many cells. */
  header: string[];
  /** The names with any spaces around them, as a program that reads the file would key its rows. */
  writtenHeader?: string[];
  /** The file's own SQL types. A text file has none. */
  types?: string[];
  /** The first records. */
  sample: RawRecord[];
  /** Whether the sample is the whole table. */
  complete: boolean;
  /** Every record from the first, in batches. It may be called again. */
  records(): AsyncIterable<RawRecord[]> | Iterable<RawRecord[]>;
  /** Absent if the file is known to need more care than DuckDB's strict reader takes. */
  direct?: DirectSource;
  /** A hint at the locale of a delimited file. */
  separator?: string;
  /** Whether the format has a null of its own and the file uses it, so that text such as `NA` is a value. */
  hasNulls?: boolean;
  /** By a column's place: what the file's own types say of its values, such as that they are in nanoseconds. */
  notations?: Map<number, Notation>;
  /** The places of the columns whose cells are times of day by their type. */
  timesOfDay?: Set<number>;
  /** Whether its text is text whatever it looks like, as in a query's rows. */
  hasSettledTypes?: boolean;
  /** The options that would read it as it was read. */
  readAs?: ReadOptions;
  /** By a column's place: why it cannot be used at all. */
  unusable?: Map<number, string>;
}

/** What the readers of one request share. */
export interface ReadContext {
  options: ReadOptions;
  /** Of a dataset: the types that the user gave its columns. */
  types?: DeclaredTypes;
  limits: ReadLimits;
  scratch: string;
  /** Opened when first asked for. */
  database(): Promise<Database>;
  /** Guesses made on the way. A file that is read twice makes the same ones again. */
  warnings: Set<string>;
  /** What has been unpacked so far, against `limits.unpackedBytes`. */
  unpackedBytes: number;
  /** Set for rows that are to be scored: an empty row or a total is then a row like any other. */
  keepsEveryRow?: boolean;
}

/** A file on disk that is not compressed. */
export interface PlainFile {
  path: string;
  name: string;
}

export function isBlank(cell: Cell | undefined): boolean {
  return cell === null || cell === undefined || (typeof cell === 'string' && cell.trim() === '');
}

/** Records from the start of a stream, until there are `most`; and whether the stream ended first. */
export async function firstRecords(
  batches: ReturnType<RawTable['records']>,
  most: number,
): Promise<Pick<RawTable, 'sample' | 'complete'>> {
  let sample: RawRecord[] = [];
  for await (const batch of batches) {
    sample = sample.concat(batch);
    if (sample.length > most) return { sample: sample.slice(0, most), complete: false };
  }
  return { sample, complete: true };
}

/** A batch in parts, to be made as wide as its table one at a time: short lines can stand for many cells. */
export function* inParts<T>(batch: T[]): Iterable<T[]> {
  for (let start = 0; start < batch.length; start += 2048) yield batch.slice(start, start + 2048);
}

export const sampleRows = 500;

/** A column's SQL type. A file without types of its own holds only text. */
export const sqlTypeOf = ({ types }: Pick<RawTable, 'types'>, position: number): string =>
  types?.[position] ?? 'VARCHAR';

/** A column in the queries of a table's `direct` source. */
export function columnSql({ header, direct }: RawTable, position: number): string {
  const constants = direct?.constants ?? [];
  const index = position - (header.length - constants.length);
  if (index < 0) return `c${position}`;
  return `${constants[index] === null ? 'NULL' : literal(constants[index])}::VARCHAR`;
}

/** Every record, without reading the file again if the sample is all of it. */
export const recordsOf = (table: RawTable): ReturnType<RawTable['records']> =>
  table.complete ? [table.sample] : table.records();
