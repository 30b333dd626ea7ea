import type { Cell, ColumnType } from '../values/cell';
import { readWrittenTime } from '../values/datetimes';
import { isMissingCategory, isMissingQuantity } from '../values/missing';
import { readNumber } from '../values/numbers';

/** How often a column's values fit only the first of two conventions, only the second, or both but differently. */
export class Votes {
  first = 0;
  second = 0;
  /** A value that the two read differently. */
  ambiguous?: string;

  /** Takes a value as each reads it. False if neither can. */
  add(text: string, byFirst: number, bySecond: number): boolean {
    const [failsFirst, failsSecond] = [Number.isNaN(byFirst), Number.isNaN(bySecond)];
    if (failsFirst && failsSecond) return false;
    if (failsSecond) this.first++;
    else if (failsFirst) this.second++;
    else if (byFirst !== bySecond) this.ambiguous ??= text;
    return true;
  }
}

const shortInteger = /^-?\d{1,15}$/;
/** Has a decimal point that cannot be a thousands mark. */
const plainFraction = /^-?(?:\d+\.(?:\d\d?|\d{4,})|0\.\d+)$/;
const longInteger = /^[+-]?\d{16,}$/;
const infinity = /^[+-]?inf(inity)?$/i;
const isoStart = /^\d{4}-/;
const maxLevelsCounted = 10;

/** What the values of one column of one file say about its type and its conventions. */
export class ColumnSurvey {
  numbers = 0;
  datetimes = 0;
  texts = 0;
  /** Values such as "-" or "None": missing among numbers, but a category among words. */
  placeholders = 0;
  /** Whether it holds integers too long for a double: identifiers, which would be corrupted. */
  longIntegers = false;
  firstText?: string;
  /** Up to a few more different numbers than a list of codes would have. */
  readonly levels = new Set<Cell>();
  /** Point against comma. */
  readonly marks = new Votes();
  /** Month first against day first. */
  readonly orders = new Votes();

  /** `type` is absent where the values must decide it. */
  constructor(private readonly type?: ColumnType) {}

  add(cell: Cell): void {
    if (cell === null || this.type === 'category') return;
    if (typeof cell === 'number') return this.addNumber(cell);
    const text = String(cell).trim();
    if (this.type !== 'datetime' && this.readsAsNumber(text)) return this.addNumber(text);
    if (this.type !== 'number' && this.readsAsDateTime(text)) this.datetimes++;
    else if (!isMissingQuantity(text)) {
      this.texts++;
      this.firstText ??= text;
    } else if (!isMissingCategory(text)) this.placeholders++;
  }

  private addNumber(cell: Cell): void {
    this.numbers++;
    if (this.levels.size <= maxLevelsCounted) this.levels.add(cell);
  }

  private readsAsNumber(text: string): boolean {
    if (shortInteger.test(text)) return true;
    if (plainFraction.test(text)) return ++this.marks.first > 0;
    if (!/\p{Nd}/u.test(text)) return infinity.test(text);
    if (isoStart.test(text)) return false;
    this.longIntegers ||= longInteger.test(text) && !Number.isSafeInteger(Number(text));
    return this.marks.add(text, readNumber(text, 'point'), readNumber(text, 'comma'));
  }

  private readsAsDateTime(text: string): boolean {
    if (text.length < 6 || !/\d/.test(text)) return false;
    const monthFirst = readWrittenTime(text, 'mdy').seconds;
    return this.orders.add(
      text,
      monthFirst,
      isoStart.test(text) ? monthFirst : readWrittenTime(text, 'dmy').seconds,
    );
  }
}

export interface Inference {
  type: ColumnType;
  /** For a column that is mostly numbers or times: a value that is neither. */
  exception?: string;
}

/**
 * The type that all of a column's values give it. One stray word in a hundred does not turn measurements into
 * categories (its row is dropped and counted), but among a few codes, such as 1, 2 and "3+", it is one more code.
 */
export function inferType(surveys: ColumnSurvey[]): Inference {
  const total = (count: 'numbers' | 'datetimes' | 'texts' | 'placeholders') =>
    surveys.reduce((sum, survey) => sum + survey[count], 0);
  const [numbers, datetimes] = [total('numbers'), total('datetimes')];
  const values = numbers + datetimes + total('texts');
  if (values === 0) return { type: total('placeholders') > 0 ? 'category' : 'number' };
  if (surveys.some((survey) => survey.longIntegers)) return { type: 'category' };
  const type = numbers >= datetimes ? 'number' : 'datetime';
  const strays = values - Math.max(numbers, datetimes);
  const varied = type === 'datetime' || surveys.some((survey) => survey.levels.size > maxLevelsCounted);
  if (strays === 0 || (varied && strays <= Math.max(values / 100, values >= 20 ? 1 : 0))) return { type };
  const exception = strays < values / 2 ? surveys.find((survey) => survey.firstText)?.firstText : undefined;
  return { type: 'category', exception };
}
