import { quote } from '../common/errors';
import { positionsOf } from '../common/positions';
import { BadValue, UnreadableCell, type ColumnType, type Parser, type Value } from '../data/values/cell';
import { mayBeSameCurrency } from '../data/values/currencies';
import { hourAsClockTime, type NormalCell, normalizerFor, valueInColumn } from '../data/values/normalize';
import { type Notation, unitOf } from '../data/values/notation';
import { Amount, isInfinity, parseNumber } from '../data/values/numbers';
import { isPercentUnit } from '../data/values/units';
import { doubtAbout, otherReading, remedyFor, type ColumnRecord, type Doubt } from './doubts';
import type { WarningCause } from './warning-groups';

/** No measurement is this large, and squares and sums of anything larger overflow. */
export const LARGEST_NUMBER = 1e100;

/** Stands in a row's cells for an input that two of its fields give differently. */
export const CLASH = Symbol('clash');

export class BadInput extends Error {
  constructor(
    readonly field: string,
    message: string,
  ) {
    super(message);
  }
}

export interface InputColumn {
  name: string;
  type: ColumnType;
  parse: Parser;
  /** Absent in a model of format 1, which knows none. */
  notation?: ColumnRecord;
  levels?: readonly string[];
}

/** Parses one cell as it was sent. `undefined` means not sent. Throws `BadInput`. */
export type InputReader = (cell: unknown) => Value | undefined;

export type Warn = (field: string, message: string, cause: WarningCause, value?: string) => void;

function warnOfSymbols(amount: Amount, name: string, notation: Notation, warn: Warn): void {
  const { currency, unit } = amount;
  if (currency && notation.currency && !mayBeSameCurrency(currency, notation.currency)) {
    const message = `${quote(name)} is in ${quote(currency)}, and training had ${quote(notation.currency)}; the amount was not converted.`;
    warn(name, message, 'other-currency', currency);
  }
  if (unit && isPercentUnit(unit) && unitOf(notation) === undefined) {
    const message = `${quote(name)} is a percentage, and training had plain numbers; it was scored as ${amount.value}.`;
    warn(name, message, 'unexpected-percent', String(amount.value));
  }
}

/** A file's lists become JSON text, and so may be levels. */
function nestedAsLevel(cell: unknown, { name, notation, levels }: InputColumn): string {
  const text = notation?.literal && typeof cell === 'object' ? JSON.stringify(cell) : undefined;
  if (text !== undefined && levels?.includes(text)) return text;
  const fault =
    cell === CLASH ? 'is given twice under different names. Send one' : 'must be a number, text or null';
  throw new BadInput(name, `${quote(name)} ${fault}.`);
}

const leavesNumbers = ({ type, notation }: InputColumn): boolean =>
  type !== 'datetime' && !notation?.missing && !notation?.clockHours && !notation?.mayBeHours;

/** Whether the column reads every finite number as itself. */
export const takesNumbersAsTheyAre = (column: InputColumn): boolean =>
  column.parse === parseNumber && leavesNumbers(column);

/** Whether the column reads every wall time as its seconds. */
export const takesTimesAsTheyAre = ({ parse, notation }: InputColumn): boolean =>
  'isTimeParser' in parse && !notation?.missing && !notation?.offsets;

/** Reads a column's cells by its notation first, and then by its parser. No cell has a say in how another is read. */
export function inputReader(column: InputColumn, warn: Warn): InputReader {
  const { name, type, parse, notation, levels } = column;
  const normalize = notation && normalizerFor(type, notation);
  const numbersStand = leavesNumbers(column);
  const record = notation ?? {};
  const known = levels && record.units && positionsOf(levels);

  function convert(normal: NormalCell): Value {
    if (normal === null) return null;
    if (!(normal instanceof Amount)) return parse(notation?.clockHours ? hourAsClockTime(normal) : normal);
    if (notation) warnOfSymbols(normal, name, notation, warn);
    return parse(valueInColumn(normal, notation));
  }
  function doubt(cell: NonNullable<NormalCell>, { cause, message }: Doubt): void {
    warn(name, `${quote(name)}: ${quote(String(cell))} ${message}.`, cause, String(cell));
  }
  function read(cell: NonNullable<NormalCell>): Value {
    if (numbersStand && typeof cell === 'number') return parse(cell);
    const value = convert(normalize ? normalize(cell) : cell);
    if (value === null || typeof cell === 'object' || typeof cell === 'boolean' || known?.has(String(value)))
      return value;
    const found = doubtAbout(cell, type, record);
    if (found) doubt(cell, found);
    return value;
  }
  function readOtherwise(cell: NonNullable<NormalCell>, { message }: BadValue): Value {
    const text = String(cell).trim();
    if (notation?.mayBeInfinite && isInfinity(text))
      return text[0] === '-' ? -LARGEST_NUMBER : LARGEST_NUMBER;
    const other = typeof cell === 'object' ? undefined : otherReading(text, type, record);
    try {
      if (other) {
        const value = convert(other.cell);
        doubt(cell, other);
        return value;
      }
    } catch (error) {
      if (!(error instanceof BadValue)) throw error;
    }
    throw new BadInput(
      name,
      `${quote(name)}: ${quote(String(cell))} ${message.trim()}.${remedyFor(text, type, record)}`,
    );
  }
  return (sent) => {
    if (sent === undefined || sent === null) return sent;
    // A numeric tensor or column has no other way to say "missing".
    if (Number.isNaN(sent)) return null;
    const isScalar = typeof sent === 'number' || typeof sent === 'string' || typeof sent === 'boolean';
    let cell: NonNullable<NormalCell>;
    if (isScalar || sent instanceof Amount) cell = sent;
    else if (sent instanceof UnreadableCell)
      throw new BadInput(name, `${quote(name)}: ${quote(sent.text)} ${sent.reason}.`);
    else cell = typeof sent === 'bigint' ? String(sent) : nestedAsLevel(sent, column);
    try {
      return read(cell);
    } catch (error) {
      if (!(error instanceof BadValue)) throw error;
      return readOtherwise(cell, error);
    }
  };
}
