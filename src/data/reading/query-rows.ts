import type { DuckDBDataChunk } from '@duckdb/node-api';
import { defineChunkFunction, doublesOf, type SqlType } from '../tables/chunk-function';
import { columnSql, sqlTypeOf, type RawTable, type ReadContext } from '../tables/raw-table';
import { fitsDouble, isNested, literal, textSql } from '../tables/sql';
import type { Cell } from '../values/cell';
import { CodedCells } from '../values/coded-cells';
import type { NormalCell } from '../values/normalize';
import { WallTimes } from '../values/wall-times';
import { readsPlainNumbers, readsStoredTimes, scoringReader, type ScoringPlan } from './scoring-readers';

type Cells = NormalCell[] | Float64Array | WallTimes | CodedCells;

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
  cellsOf(numbers: Float64Array, cellAt: (row: number) => NormalCell): Cells;
}

/** The typed array itself, if every other cell is missing. */
function orCells<T>(
  typed: T,
  numbers: Float64Array,
  cellAt: (row: number) => NormalCell,
  usualAt: (row: number) => Cell,
) {
  const others = new Map<number, NormalCell>();
  for (let row = 0; row < numbers.length; row++) {
    const cell = Number.isNaN(numbers[row]) ? cellAt(row) : null;
    if (cell !== null) others.set(row, cell);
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
function codedColumn(text: string, usual: string[], read: (text: string) => NormalCell): QueryColumn {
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

function queryColumn(table: RawTable, plan: ScoringPlan, context: ReadContext) {
  const [column, type] = [columnSql(table, plan.position), sqlTypeOf(table, plan.position)];
  const text = textSql(column, type);
  const reader = scoringReader(plan, context);
  const read = (written: string | null) => reader(written === null ? null : cellOfText(written, type));
  const usual = new Set(
    table.sample.flatMap(({ cells }) => {
      const cell = cells[plan.position];
      return cell === null || String(cell).includes('\0') ? [] : String(cell);
    }),
  );
  const { options } = context;
  const isDouble = type === 'DOUBLE';
  const own = readsPlainNumbers(plan, options)
    ? numberColumn(column, type)
    : readsStoredTimes(plan, options)
      ? timeColumn(column, type)
      : codedColumn(
          text,
          [...usual].map((each) => (isDouble && /^-?\d+$/.test(each) ? `${each}.0` : each)),
          read,
        );
  return { ...own, name: plan.name, textSql: text, read };
}

/** A relation of the file's rows, if DuckDB reads it just as `records` does. */
export async function cleanRows({ direct, sample }: RawTable): Promise<string | undefined> {
  return sample.some(({ fault }) => fault) ? undefined : direct?.numberedRows();
}

/** A query of a clean file's columns, with a nested one as JSON, and then of those that `score` gives for each batch. */
export async function selectWithResults(
  relation: string,
  table: RawTable,
  plans: ScoringPlan[],
  context: ReadContext,
  { results, score }: { results: SqlType[]; score: BatchScorer },
): Promise<string> {
  const columns = plans.map((plan) => queryColumn(table, plan, context));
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
