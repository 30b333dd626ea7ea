import { quote } from '../common/errors';
import { BadValue, type ColumnType, type Parser, type Value } from '../data/values/cell';
import { mayBeSameCurrency } from '../data/values/currencies';
import { hourAsClockTime, type NormalCell, normalizerFor, valueInColumn } from '../data/values/normalize';
import { type Notation, unitOf } from '../data/values/notation';
import { Amount, parseNumber } from '../data/values/numbers';
import { isPercentUnit } from '../data/values/units';
import type { WarningCause } from './warning-groups';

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
  notation?: Notation;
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

const leavesNumbers = (notation: Notation | undefined): boolean =>
  !notation?.missing && !notation?.clockHours && !notation?.epoch;

/** Whether the column reads every finite number as itself. */
export const takesNumbersAsTheyAre = ({ parse, notation }: InputColumn): boolean =>
  parse === parseNumber && leavesNumbers(notation);

/** Whether the column reads every wall time as its seconds. */
export const takesTimesAsTheyAre = ({ parse, notation }: InputColumn): boolean =>
  'isTimeParser' in parse && !notation?.missing && !notation?.clockHours;

/** Reads a column's cells by its notation first, and then by its parser. */
export function inputReader(column: InputColumn, warn: Warn): InputReader {
  const { name, type, parse, notation } = column;
  const normalize = notation && normalizerFor(type, notation);
  const numbersStand = leavesNumbers(notation);

  function read(cell: NonNullable<NormalCell>): Value {
    if (numbersStand && typeof cell === 'number') return parse(cell);
    const normal = normalize ? normalize(cell) : cell;
    if (normal === null) return null;
    if (!(normal instanceof Amount)) return parse(notation?.clockHours ? hourAsClockTime(normal) : normal);
    if (notation) warnOfSymbols(normal, name, notation, warn);
    return parse(valueInColumn(normal, notation));
  }
  return (sent) => {
    if (sent === undefined || sent === null) return sent;
    // A numeric tensor or column has no other way to say "missing".
    if (Number.isNaN(sent)) return null;
    const isScalar = typeof sent === 'number' || typeof sent === 'string' || typeof sent === 'boolean';
    let cell: NonNullable<NormalCell>;
    if (isScalar || sent instanceof Amount) cell = sent;
    else cell = typeof sent === 'bigint' ? String(sent) : nestedAsLevel(sent, column);
    try {
      return read(cell);
    } catch (error) {
      if (!(error instanceof BadValue)) throw error;
      throw new BadInput(name, `${quote(name)}: ${quote(String(cell))} ${error.message.trim()}.`);
    }
  };
}
