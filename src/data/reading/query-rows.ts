import type { DuckDBDataChunk } from '@duckdb/node-api';
import { defineChunkFunction, doublesOf, type SqlType } from '../tables/chunk-function';
import { columnSql, sqlTypeOf, type RawTable, type ReadContext } from '../tables/raw-table';
import { fitsDouble, isNested, literal, textSql } from '../tables/sql';
import type { Cell } from '../values/cell';
import { CodedCells } from '../values/coded-cells';
import { WallTimes } from '../values/wall-times';
import type { ScoringCell, ScoringReader } from './scoring-readers';

type Cells = ScoringCell[] | Float64Array | WallTimes | CodedCells;

/** Gives `cells[result][row]` for some consecutive rows, of which the first is the file's row `firstRow`, from 0. */
export type BatchScorer = (
  batch: { length: number; cells: Map<string, Cells> },
  firstRow: number,
) => Cell[][];

/**
 * How a wanted column leaves DuckDB. Text is slow to fetch, so a usual cell comes as a number that stands for it. Any
 * other comes as NaN, and only its text is fetched.
 */
interface QueryColumn {
  /** NULL for a cell that is not usual. */
  numberSql: string;
  /** `cellAt` reads the cell of a row whose number is NaN. */
  cellsOf(numbers: Float64Array, cellAt: (row: number) => ScoringCell): Cells;
}

/** The typed array itself, if every other cell is missing. */
function orCells<T>(
  typed: T,
  numbers: Float64Array,
  cellAt: (row: number) => ScoringCell,
  usualAt: (row: number) => Cell,
) {
  const others = new Map<number, ScoringCell>();
  for (let row = 0; row < numbers.length; row++) {
    const cell = Number.isNaN(numbers[row]) ? cellAt(row) : null;
    if (cell !== null && cell !== '') others.set(row, cell);
  }
  if (others.size === 0) return typed;
  return Array.from(numbers, (number, row) =>
    Number.isNaN(number) ? (others.get(row) ?? null) : usualAt(row),
  );
}

function numberColumn(column: string, type: string): QueryColumn {
  const text = textSql(column, type);
  return {
    // DuckDB alone reads `1_000` and `+-1` as numbers.
    numberSql: fitsDouble(type)
      ? `CASE WHEN isfinite(${column}::DOUBLE) THEN ${column} END`
      : `CASE WHEN regexp_full_match(${text}, '-?[0-9.]{1,99}') THEN TRY_CAST(${text} AS DOUBLE) END`,
    cellsOf: (numbers, cellAt) => orCells(numbers, numbers, cellAt, (row) => numbers[row]),
  };
}

function timeColumn(column: string, type: string): QueryColumn {
  const text = textSql(column, type);
  const time = `${column}::TIMESTAMP`;
  return {
    numberSql: /^TIMESTAMP(_.*)?$/.test(type)
      ? `CASE WHEN ${time} BETWEEN '1000-01-01' AND '9999-12-31' AND epoch_${type.endsWith('NS') ? `ns(${column}) % 1000000000` : `us(${time}) % 1000000`} = 0 THEN epoch(${time}) END`
      : `CASE WHEN ${text} LIKE '____-__-__ __:__:__' AND ${text} >= '1' THEN epoch(TRY_CAST(${text} AS TIMESTAMP)) END`,
    cellsOf(numbers, cellAt) {
      const times = new WallTimes(numbers);
      return orCells(times, numbers, cellAt, (row) => times.at(row));
    },
  };
}

/** The usual cells of any other column are those of the file's first rows. */
function codedColumn(text: string, usual: string[], read: (text: string) => ScoringCell): QueryColumn {
  const cells = usual.map(read);
  return {
    numberSql:
      usual.length > 0 ? `enum_code(TRY_CAST(${text} AS ENUM(${usual.map(literal).join(', ')})))` : 'NULL',
    cellsOf(numbers, cellAt) {
      const [codes, distinct] = [new Int32Array(numbers), [...cells]];
      for (let row = 0; row < codes.length; row++)
        if (Number.isNaN(numbers[row])) codes[row] = distinct.push(cellAt(row)) - 1;
      return new CodedCells(codes, distinct);
    },
  };
}

/** The cell that `RawTable.records` gives for a value with this text. */
function cellOfText(text: string, type: string): Cell {
  if (type === 'BOOLEAN') return text === 'true';
  return fitsDouble(type) ? Number(text.replace('inf', 'Infinity')) : text;
}

/** The different cells of a column's first rows, as DuckDB writes them. */
function firstTexts({ sample }: RawTable, position: number, type: string): string[] {
  const texts = sample.flatMap(({ cells }) => {
    const cell = cells[position];
    if (cell === null || String(cell).includes('\0')) return [];
    return type === 'DOUBLE' && Number.isInteger(cell) ? `${cell}.0` : String(cell);
  });
  return [...new Set(texts)];
}

function queryColumn(table: RawTable, reader: ScoringReader) {
  const { name, position, plain } = reader;
  const [column, type] = [columnSql(table, position), sqlTypeOf(table, position)];
  const text = textSql(column, type);
  const read = (written: string | null) => reader.read(written === null ? null : cellOfText(written, type));
  const own = plain
    ? { numbers: numberColumn, times: timeColumn }[plain](column, type)
    : codedColumn(text, firstTexts(table, position, type), read);
  return { ...own, name, textSql: text, read };
}

/** A relation of the file's rows, if DuckDB reads it just as `records` does. */
export async function cleanRows({ direct, sample }: RawTable): Promise<string | undefined> {
  return sample.some(({ fault }) => fault) ? undefined : direct?.numberedRows();
}

/** A query of a clean file's columns, with a nested one as JSON, and then of those that `score` gives for each batch. */
export async function selectWithResults(
  relation: string,
  table: RawTable,
  readers: ScoringReader[],
  context: ReadContext,
  { results, score }: { results: SqlType[]; score: BatchScorer },
): Promise<string> {
  const columns = readers.map((reader) => queryColumn(table, reader));
  function cellsOf(chunk: DuckDBDataChunk, i: number): Cells {
    const texts = chunk.getColumnVector(2 * i + 2);
    return columns[i].cellsOf(doublesOf(chunk, 2 * i + 1), (row) =>
      columns[i].read(texts.getItem(row) as string | null),
    );
  }
  const selectResults = await defineChunkFunction(await context.database(), {
    parameters: ['DOUBLE', ...columns.flatMap((): SqlType[] => ['DOUBLE', 'VARCHAR'])],
    results,
    compute: (chunk) =>
      score(
        { length: chunk.rowCount, cells: new Map(columns.map(({ name }, i) => [name, cellsOf(chunk, i)])) },
        chunk.getColumnVector(0).getItem(0) as number,
      ),
  });
  const numbers = columns.map(({ numberSql }, i) => `(${numberSql})::DOUBLE AS n${i}`);
  const inputs = columns.map(
    ({ textSql }, i) => `coalesce(n${i}, 'nan'), CASE WHEN n${i} IS NULL THEN ${textSql} END`,
  );
  const own = table.header.map((_, position) => {
    const [column, type] = [columnSql(table, position), sqlTypeOf(table, position)];
    return isNested(type) ? textSql(column, type) : column;
  });
  const rows = `SELECT ${['*', ...numbers].join(', ')} FROM ${relation}`;
  return selectResults(own, ['row_index::DOUBLE', ...inputs], rows);
}
