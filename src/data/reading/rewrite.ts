import { quote } from '../../common/errors';
import { BadValue, type Cell, type ColumnType } from '../values/cell';
import { storedValueReader, type ColumnPlan } from './cell-reader';
import type { Scan } from './direct-plan';
import {
  faultMessages,
  recordsOf,
  type RawRecord,
  type RawTable,
  type ReadContext,
} from '../tables/raw-table';
import { identifier } from '../tables/sql';
import { spoolField, spoolRelation, writeSpool } from '../tables/spool';

/** The rows of one file that were dropped for one reason. */
export interface DroppedRows {
  count: number;
  /** The first few. */
  lines: number[];
  /** What is wrong with the first: `line 7 is cut off`. */
  example: string;
}

/** The cells of one column of one file that are not of its type, and were read as missing. */
export interface Strays {
  count: number;
  /** The first few. */
  examples: { line: number; value: string }[];
  /** What is wrong with the first: `is not a number`. */
  reason: string;
  /** The first different ones that have no digit, with their counts. */
  words: Map<string, number>;
}

export interface Rewritten extends Scan {
  /** How many rows the file had, the dropped ones among them. */
  rows: number;
  dropped: Map<string, DroppedRows>;
  /** By the column's name. */
  strays: Map<string, Strays>;
}

const maxExamples = 5;
const maxExampleLength = 80;
const maxWords = 20;
const sqlTypes: Record<ColumnType, string> = { number: 'DOUBLE', datetime: 'TIMESTAMP', category: 'VARCHAR' };

const plainDecimal = /^-?\d{1,20}(?:\.\d+)?$/;
const maxRemembered = 4096;

/** From a cell to its field in the spool, with shortcuts for plain numbers and for categories met before. */
function fieldWriter(plan: ColumnPlan, context: ReadContext): (cell: Cell) => string {
  const read = storedValueReader(plan, context);
  if (plan.type === 'datetime') return (cell) => spoolField(read(cell));
  if (
    plan.type === 'number' &&
    plan.mark === 'point' &&
    !plan.codes &&
    !plan.typedUnit &&
    !context.options.missing
  ) {
    return (cell) =>
      typeof cell === 'string' && plainDecimal.test(cell) ? `${cell},` : spoolField(read(cell));
  }
  const remembered = new Map<Cell, string>();
  return (cell) => {
    let field = remembered.get(cell);
    if (field === undefined) {
      field = spoolField(read(cell));
      // Long text is a slice of its chunk, and would keep all of that in memory.
      if (remembered.size < maxRemembered && String(cell).length < 13) remembered.set(cell, field);
    }
    return field;
  };
}

function addStray(all: Map<string, Strays>, column: string, line: number, cell: Cell, reason: string): void {
  const strays: Strays = all.get(column) ?? { count: 0, examples: [], reason, words: new Map() };
  const value = String(cell).trim().slice(0, maxExampleLength);
  if (strays.count++ < maxExamples) strays.examples.push({ line, value });
  if (!/\d/.test(value) && (strays.words.has(value) || strays.words.size < maxWords))
    strays.words.set(value, (strays.words.get(value) ?? 0) + 1);
  all.set(column, strays);
}

/** Reads a file value by value, and writes its whole rows in a form that DuckDB cannot misread. */
export async function rewrite(
  table: RawTable,
  plans: ColumnPlan[],
  context: ReadContext,
  onRows: (rows: number) => void,
): Promise<Rewritten> {
  const writers = plans.map((plan) => fieldWriter(plan, context));
  const dropped = new Map<string, DroppedRows>();
  const strays = new Map<string, Strays>();
  let rows = 0;

  function drop(reason: string, line: number, describe: () => string): string {
    const found = dropped.get(reason) ?? { count: 0, lines: [], example: describe() };
    if (found.count++ < maxExamples) found.lines.push(line);
    dropped.set(reason, found);
    return '';
  }
  function lineOf({ line, cells, fault }: RawRecord): string {
    if (fault) return drop(fault, line, () => `line ${line} ${faultMessages[fault]}`);
    let text = '';
    for (let column = 0; column < plans.length; column++) {
      const { name, position, isEssential } = plans[column];
      try {
        text += writers[column](cells[position]);
      } catch (error) {
        if (!(error instanceof BadValue)) throw error;
        const describe = () =>
          `${quote(String(cells[position]))} in column ${quote(name)} on line ${line} ${error.message}`;
        if (isEssential) return drop(`unreadable ${name}`, line, describe);
        addStray(strays, name, line, cells[position], error.message);
        text += spoolField(null);
      }
    }
    return text;
  }
  async function* lines(): AsyncIterable<string[]> {
    for await (const batch of recordsOf(table)) {
      onRows((rows += batch.length));
      yield batch.map(lineOf).filter(Boolean);
    }
  }

  const { path, longestLine } = await writeSpool(context.scratch, lines());
  const columns = plans.map(({ name }, column) => `c${column} AS ${identifier(name)}`).join(', ');
  const types = plans.map(({ type }) => sqlTypes[type]);
  return {
    path,
    rows,
    dropped,
    strays,
    select: (paths) => `SELECT ${columns} FROM ${spoolRelation(paths, types, longestLine)}`,
  };
}
