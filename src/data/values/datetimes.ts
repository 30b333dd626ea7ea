import { BadValue, type Parser } from './cell';
import { isMissingQuantity } from './missing';
import { offsetAt } from './time-zones';

/** How to read 01/02/03. A year of four digits in front, or a month's name, needs no order. */
export type DateOrder = 'mdy' | 'dmy' | 'ymd';

const monthNames =
  'january february march april may june july august september october november december'.split(' ');
const hoursEast = new Map(
  Object.entries({ est: -5, edt: -4, cst: -6, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7, cet: 1, cest: 2 }),
);

const iso = /^\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d$/;
/** A time as a dataset stores it. */
export const storedTime = /^\d{4}-\d\d-\d\d (?!24)\d\d:\d\d:\d\d$/;
const compact = /^(\d{4})(\d\d)(\d\d)[t ]?(?:(\d\d):?(\d\d)(?::?(\d\d))?(z|[+-]\d{4})?)?$/;
const weekdayName = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /;
const datePart =
  /^(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?([-/. ]|\. )(\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?,?(?:\2| )(\d{4}|\d\d?)(?!\d)/;
const timePart =
  /^(?:[t_:]|,? (?:at )?)(\d\d?)(?:[:.](\d\d?)(?:[:.](\d\d?)(?:[.,](\d+))?)?|(?= ?[ap]))(?: ?([ap])\.?m\.?)? ?(.*)$/;
const offsetPart = /^(?:z|utc|gmt)?(?:([+-])(\d\d?)(?::?(\d\d))?)?(?: utc|\[[\w/]+\])?$/;

/** Days from 1970 to the first of a month. Years are counted from March, so that a leap day comes last. */
export function daysBefore(year: number, month: number): number {
  const years = month < 3 ? year - 1 : year;
  const leapDays = (years >> 2) - Math.floor(years / 100) + Math.floor(years / 400);
  return 365 * years + leapDays + Math.floor((153 * (month < 3 ? month + 9 : month - 3) + 2) / 5) - 719_468;
}

/** NaN for a day that the calendar lacks. */
export function midnightOf(year: number, month: number, day: number): number {
  if (!(year >= 1000 && month >= 1 && month <= 12 && day >= 1)) return NaN;
  const days = daysBefore(year, month) + day - 1;
  return day > 28 && days >= daysBefore(year, month + 1) ? NaN : 86_400 * days;
}

function secondsOfDay(hour: number, minute: number, second: number): number {
  const seconds = 3600 * hour + 60 * minute + second;
  return minute < 60 && second < 60 && seconds <= 86_400 ? seconds : NaN;
}

const pairAt = (text: string, at: number): number =>
  10 * (text.charCodeAt(at) - 48) + text.charCodeAt(at + 1) - 48;

/** The commonest form, read without cutting it into strings. */
function readIso(text: string): number {
  const midnight = midnightOf(100 * pairAt(text, 0) + pairAt(text, 2), pairAt(text, 5), pairAt(text, 8));
  return midnight + secondsOfDay(pairAt(text, 11), pairAt(text, 14), pairAt(text, 17));
}

function monthOf(text: string): number {
  return text[0] <= '9' ? Number(text) : monthNames.findIndex((name) => name.startsWith(text)) + 1;
}

/** Two-digit years run from 1969 to 2068, as in POSIX. */
function yearOf(text: string): number {
  if (text.length !== 2) return Number(text);
  return Number(text) + (Number(text) < 69 ? 2000 : 1900);
}

function readDate(first: string, second: string, third: string, order: DateOrder): number {
  const date = (year: string, month: string, day: string) =>
    midnightOf(yearOf(year), monthOf(month), Number(day));
  if (first[0] > '9') return date(third, first, second);
  if (first.length === 4 || (order === 'ymd' && third.length < 4)) return date(first, second, third);
  return second[0] > '9' || order === 'dmy' ? date(third, second, first) : date(third, first, second);
}

function readOffset(text: string): number {
  const named = hoursEast.get(text);
  if (named !== undefined) return 3600 * named;
  const parts = offsetPart.exec(text);
  if (!parts) return NaN;
  const size = secondsOfDay(Number(parts[2] ?? 0), Number(parts[3] ?? 0), 0);
  return parts[1] === '-' ? -size : size;
}

/** Seconds since 1970, NaN if the text is no time: of an instant if it has an offset, else of a wall time read as if UTC. */
export interface WrittenTime {
  seconds: number;
  isInstant?: boolean;
  /** Seconds east of UTC, if the text says. */
  offset?: number;
}

const noTime = { seconds: NaN };

export function readWrittenTime(trimmed: string, order: DateOrder): WrittenTime {
  if (iso.test(trimmed)) return { seconds: readIso(trimmed) };
  if (trimmed.length > 64) return noTime;
  let text = trimmed.toLowerCase().replace(/\s+/g, ' ').replace(weekdayName, '');
  const packed = compact.exec(text);
  if (packed) {
    const [, year, month, day, hour = '0', minute = '0', second = '0', offset = ''] = packed;
    text = `${year}-${month}-${day} ${hour}:${minute}:${second}${offset}`;
  }
  const date = datePart.exec(text);
  if (!date) return noTime;
  const midnight = readDate(date[1], date[3], date[4], order);
  if (date[0].length === text.length) return { seconds: midnight };
  const time = timePart.exec(text.slice(date[0].length));
  if (!time) return noTime;
  const [, hourText, minute = '0', second = '0', fraction = '', half, offset] = time;
  let hour = Number(hourText);
  if (half && hour <= 12) hour = (hour % 12) + (half === 'p' ? 12 : 0);
  else if (half === 'a') return noTime;
  const wall = midnight + secondsOfDay(hour, Number(minute), Number(second));
  const microseconds = Number(fraction.slice(0, 6).padEnd(6, '0'));
  const east = offset ? readOffset(offset) : undefined;
  return { seconds: wall - (east ?? 0) + microseconds / 1e6, isInstant: offset !== '', offset: east };
}

const yearFirstMonth = /^(\d{4})[-/]?(\d\d)$/;
const yearLastMonth = /^(\d\d?|[a-z]{3,9})[-/. ](\d{4})$/i;

/** The start of a month such as `2024-12` or `Dec 2024`. NaN for any other text. */
export function readMonth(trimmed: string): number {
  const [, year, month] = yearFirstMonth.exec(trimmed) ?? [];
  if (year) return midnightOf(Number(year), Number(month), 1);
  const parts = yearLastMonth.exec(trimmed);
  return parts ? midnightOf(Number(parts[2]), monthOf(parts[1].toLowerCase()), 1) : NaN;
}

/** In a column that is known to hold times, where a month alone is one too. */
export function readTime(trimmed: string, order: DateOrder): WrittenTime {
  const time = readWrittenTime(trimmed, order);
  return Number.isNaN(time.seconds) ? { seconds: readMonth(trimmed) } : time;
}

/** Day first with points, and otherwise month first. */
export const usualOrderOf = (trimmed: string): DateOrder => (trimmed.lastIndexOf('.', 2) > 0 ? 'dmy' : 'mdy');

/** Whether a date such as `01/02/2024` gives no sign of its order. AM and PM go with the month first. */
export function hasAmbiguousOrder(trimmed: string): boolean {
  if (!/^\d\d?[-/ ]\d/.test(trimmed) || /[ap]\.?m/i.test(trimmed)) return false;
  const [monthFirst, dayFirst] = [readWrittenTime(trimmed, 'mdy'), readWrittenTime(trimmed, 'dmy')];
  return Math.abs(monthFirst.seconds - dayFirst.seconds) > 0;
}

/** An instant is converted to the zone. A wall time stands as it is, even if clocks skipped it. */
export function wallTimeIn(timeZone: string, { seconds, isInstant }: WrittenTime): number {
  return isInstant && !Number.isNaN(seconds) ? seconds + offsetAt(timeZone, seconds) : seconds;
}

export const notADateTime = 'is not a date and time such as 2013-12-06 18:20:00';

export function parseDateTime(cell: string | number | boolean, timeZone: string): number | null {
  if (typeof cell !== 'string') throw new BadValue(notADateTime);
  const plain = iso.test(cell) ? readIso(cell) : NaN;
  if (!Number.isNaN(plain)) return plain;
  const text = cell.trim();
  const seconds = wallTimeIn(timeZone, readTime(text, usualOrderOf(text)));
  if (!Number.isNaN(seconds)) return seconds;
  if (isMissingQuantity(text)) return null;
  throw new BadValue(notADateTime);
}

/** Reads a time with an offset as the wall time of this zone, and any other as it stands. */
export const timeParser = (timeZone: string): Parser =>
  Object.assign((cell: Parameters<Parser>[0]) => parseDateTime(cell, timeZone), { isTimeParser: true });

/** `2013-12-06 18:20:00`, with microseconds only if there are any. */
export function formatDateTime(seconds: number): string {
  const whole = Math.floor(seconds);
  const microseconds = Math.min(999_999, Math.round((seconds - whole) * 1e6));
  const text = new Date(whole * 1000).toISOString();
  const fraction = microseconds ? `.${String(microseconds).padStart(6, '0')}` : '';
  return `${text.slice(0, 10)} ${text.slice(11, 19)}${fraction}`;
}

/** A spreadsheet's count of days, to the millisecond. Its calendar has a 29 February 1900, hence 25,569 to 1970. */
export function fromSpreadsheetDays(days: number): number {
  return Math.round((days - 25_569) * 86_400_000) / 1000;
}

export const isSpreadsheetDays = (count: number): boolean => count >= 20_000 && count < 80_000;

/** A spreadsheet's days, or seconds or a smaller unit since 1970: from 1973 to 2096, only one of them fits. */
export function readTimeCount(count: number, epoch: 'wall' | 'utc' | undefined): WrittenTime {
  if (isSpreadsheetDays(count)) return { seconds: Math.round(fromSpreadsheetDays(count)) };
  const seconds = [1, 1e3, 1e6, 1e9].map((unit) => count / unit).find((each) => each >= 1e8 && each < 4e9);
  return { seconds: seconds ?? NaN, isInstant: epoch === 'utc' };
}
