import type { Cell, ColumnType } from '../values/cell';
import { readMonth, readWrittenTime } from '../values/datetimes';
import { isMissingCategory, isMissingQuantity } from '../values/missing';
import {
  type Amount,
  hasAmbiguousMark,
  isAccountingDash,
  isInfinity,
  isPlainNumber,
  readAmount,
} from '../values/numbers';

/** How often a column's values fit only the first of two conventions, only the second, or both but differently. */
export class Votes {
  first = 0;
  second = 0;
  /** A value that the two read differently, and how many there are. */
  ambiguous?: string;
  ambiguousCount = 0;

  /** Takes a value as each reads it. False if neither can. */
  add(text: string, byFirst: number, bySecond: number): boolean {
    const [failsFirst, failsSecond] = [Number.isNaN(byFirst), Number.isNaN(bySecond)];
    if (failsFirst && failsSecond) return false;
    if (failsSecond) this.first++;
    else if (failsFirst) this.second++;
    else if (byFirst !== bySecond) {
      this.ambiguous ??= text;
      this.ambiguousCount++;
    }
    return true;
  }
}

/** What is known of a column before its values are seen. */
export interface SurveyHints {
  /** Absent where the values must decide it. */
  type?: ColumnType;
  /** The unit that the recipe or the model has for it. */
  unit?: string;
  /** The unit that the file's own types give its numbers. */
  typedUnit?: string;
  /** Whether the file has a null of its own, so that text such as `NA` is a value. */
  hasNulls?: boolean;
  /** Whether the file's own types say that it is text. */
  isTypedText?: boolean;
  /** Whether the file tells cells of text from numbers, as a sheet does. */
  hasTypedCells?: boolean;
  /** Whether the file's own types say that `09:30` is a time of day. */
  isTimeOfDay?: boolean;
}

const shortInteger = /^-?\d{1,15}$/;
/** Has a decimal point that cannot be a thousands mark. */
const plainFraction = /^-?(?:\d+\.(?:\d\d?|\d{4,})|0\.\d+)$/;
const longInteger = /^[+-]?\d{16,}$/;
const isoStart = /^\d{4}-/;
const groupMark = /\d([.,'’\s])\d{3}(?!\d)/u;
/** A number would lose its zeros, or be read with an exponent that no program writes so. */
const numericCode = /^(0\d+|\d+E\d+)$/;
/** `A3500`, `C-12`, `12B`. */
const mixedCode = /^(?=.*\d)(?=.*\p{L})[\p{L}\d/_-]+$/u;
/** `<0.5`, `~12`, `1.2k`, `ca. 3.5`: a number for a reader, though not for the parser. */
const numberLike =
  /^(?:[<>~≈≤≥±]=? ?|\D{1,6} (?=\d+[.,]\d))?\p{Sc}?-?\d[\d.,' ]*(?:[KMB]|(?:(?<= )\D|[^\d\p{Lu}_-])\D{0,11})?$/u;

/** More different numbers than this are measurements, and no list of codes. */
export const MAX_CODES = 10;
export const MANY_LEVELS = 50;
const MAX_SYMBOLS = 20;
const MAX_SPELLINGS = 1000;

function count(counts: Map<string, number>, key: string): void {
  if (counts.has(key) || counts.size < MAX_SYMBOLS) counts.set(key, (counts.get(key) ?? 0) + 1);
}

/** What the values of one column of one file say about its type and its notation. */
export class ColumnSurvey {
  numbers = 0;
  /** Numbers with a unit, and durations. They are numbers only if most of the column is like them. */
  measures = 0;
  datetimes = 0;
  texts = 0;
  /** Values such as "-" or "None": missing among numbers, but a category among words. */
  placeholders = 0;
  infinities = 0;
  /** Integers too long for a double: identifiers, which would be corrupted. */
  longIntegers = 0;
  numberLikeTexts = 0;
  /** Among the numbers: those such as `02134` or `12E3`. */
  numericCodes = 0;
  /** Among the texts: those that join letters and digits, and those with no digit. */
  mixedCodes = 0;
  words = 0;
  /** Among the numbers and texts: those that could be dates, such as `20240106` or `2024-12`. */
  dateLikes = 0;
  /** Among the measures: times of day such as `09:30`. */
  wholeMinutes = 0;
  /** Times with an offset. */
  instants = 0;
  hasFractions = false;
  hasNegatives = false;
  hasAccountingDash = false;
  /** Whether typed text spells one number in two ways, as `0420` and `420`. */
  hasRespelledNumbers = false;
  /** Whether every number so far could be an hour of the day. */
  onlyHours = true;
  /** The largest number that is written with no mark. */
  largestUnmarked = 0;
  /** Of the numbers whose mark is ambiguous, the smallest when it is taken for a decimal mark. */
  smallestAmbiguous = Infinity;
  firstText?: string;
  readonly units = new Map<string, number>();
  /** The first different texts with no digit. */
  readonly distinctWords = new Map<string, number>();
  /** The numbers that are written with no mark, by their length. */
  readonly widths = new Map<string, number>();
  readonly currencies = new Map<string, number>();
  /** The marks that stand before three digits. */
  readonly groupMarks = new Map<string, number>();
  /** The first different numbers and number-like texts. */
  readonly levels = new Set<Cell>();
  /** Point against comma. */
  readonly marks = new Votes();
  /** Month first against day first. */
  readonly orders = new Votes();
  private readonly spellings = new Map<number, string>();

  constructor(readonly hints: SurveyHints = {}) {}

  add(cell: Cell): void {
    const { type, hasNulls } = this.hints;
    if (cell === null || type === 'category') return;
    if (typeof cell === 'number') return this.addNumber(cell, cell);
    const text = String(cell).trim();
    if (type !== 'datetime' && this.addIfNumber(text)) return;
    if (type !== 'number' && this.readsAsDateTime(text)) this.datetimes++;
    else if (type === 'datetime' && isPlainNumber(text))
      this.numbers += Number(Number.isNaN(readMonth(text)));
    else if (!isMissingQuantity(text)) this.addText(text);
    else if (isAccountingDash(String(cell))) this.hasAccountingDash = true;
    else if (!isMissingCategory(text) || (hasNulls && text !== '')) this.placeholders++;
  }

  private addNumber(cell: Cell, value: number): void {
    this.numbers++;
    this.addLevel(cell);
    if (this.hints.typedUnit) count(this.units, this.hints.typedUnit);
    if (value === Infinity || value === -Infinity) this.infinities++;
    else if (value % 1) this.hasFractions = true;
    else if (value > 1.9e7 && value < 2.1e7 && readWrittenTime(String(value), 'ymd').seconds)
      this.dateLikes++;
    if (value < 0) this.hasNegatives = true;
    if (this.onlyHours && (value < 0 || value > 24 || value % 1 || /^0*\d{3}/.test(String(cell))))
      this.onlyHours = false;
  }

  private addLevel(cell: Cell): void {
    if (this.levels.size <= MANY_LEVELS) this.levels.add(cell);
  }

  private addIfNumber(text: string): boolean {
    let value = NaN;
    if (shortInteger.test(text)) {
      value = Number(text);
      this.largestUnmarked = Math.max(this.largestUnmarked, Math.abs(value));
      count(this.widths, String(text.length));
    } else if (plainFraction.test(text)) {
      value = Number(text);
      this.marks.first++;
    } else if (isInfinity(text)) value = Infinity;
    else if (!isoStart.test(text) && /[\p{Nd}–-]/u.test(text)) value = this.readAmount(text)?.value ?? NaN;
    if (Number.isNaN(value)) return false;
    if (!Number.isSafeInteger(value) && !this.hints.typedUnit && longInteger.test(text)) this.longIntegers++;
    if (this.hints.isTypedText) this.addSpelling(text, value);
    const isCode = (text[0] === '0' || text.includes('E')) && numericCode.test(text);
    if (isCode) this.numericCodes++;
    // `12E345` is no infinity.
    this.addNumber(text, isCode && value === Infinity ? 0 : value);
    return true;
  }

  private addSpelling(text: string, value: number): void {
    const spelling = text.replace(/\.0*$/, '');
    if (!/^[\d.]+$/.test(spelling)) return;
    const earlier = this.spellings.get(value);
    if (earlier !== undefined) this.hasRespelledNumbers ||= earlier !== spelling;
    else if (this.spellings.size < MAX_SPELLINGS) this.spellings.set(value, spelling);
  }

  private readAmount(text: string, unit?: string): Amount | undefined {
    const byPoint = readAmount(text, 'point', unit);
    let byComma = readAmount(text, 'comma', unit);
    if (byPoint?.currency && byPoint.value !== byComma?.value && !hasAmbiguousMark(text, unit))
      byComma = undefined;
    const amount = byPoint ?? byComma;
    if (!amount) return undefined;
    this.marks.add(text, byPoint?.value ?? NaN, byComma?.value ?? NaN);
    if (byPoint && byComma) {
      const size = Math.min(Math.abs(byPoint.value), Math.abs(byComma.value));
      if (byPoint.value !== byComma.value) this.smallestAmbiguous = Math.min(this.smallestAmbiguous, size);
      else this.largestUnmarked = Math.max(this.largestUnmarked, size);
    }
    if (amount.unit) count(this.units, amount.unit);
    if (amount.currency) count(this.currencies, amount.currency);
    const mark = groupMark.exec(text)?.[1];
    if (mark) count(this.groupMarks, mark.trim() || ' ');
    return amount;
  }

  private addText(text: string): void {
    const { type, unit, isTimeOfDay } = this.hints;
    this.onlyHours = false;
    // A column that has begun with many words and no measure is spared the search for one.
    const mayBeMeasure = (type === undefined || unit !== undefined) && this.texts <= 100 + this.measures;
    const hasDigit = /\d/.test(text);
    if (isTimeOfDay && text.length === 5) this.wholeMinutes++;
    if (mayBeMeasure && hasDigit && this.readAmount(text, unit ?? (isTimeOfDay ? 's' : 'any')))
      this.measures++;
    else {
      this.texts++;
      this.addOtherText(text, hasDigit);
      if (!hasDigit || !numberLike.test(text)) return;
      this.numberLikeTexts++;
    }
    this.addLevel(text);
  }

  private addOtherText(text: string, hasDigit: boolean): void {
    this.firstText ??= text;
    if (!hasDigit) {
      this.words++;
      count(this.distinctWords, text.slice(0, 100));
    } else if (text.length <= 14 && /\D/.test(text) && readMonth(text)) this.dateLikes++;
    else if (text.length <= 40 && mixedCode.test(text)) this.mixedCodes++;
  }

  private readsAsDateTime(text: string): boolean {
    if (text.length < 6 || !/\d/.test(text)) return false;
    const monthFirst = readWrittenTime(text, 'mdy');
    const dayFirst = isoStart.test(text) ? monthFirst : readWrittenTime(text, 'dmy');
    if (monthFirst.isInstant ?? dayFirst.isInstant) this.instants++;
    return this.orders.add(text, monthFirst.seconds, dayFirst.seconds);
  }
}
