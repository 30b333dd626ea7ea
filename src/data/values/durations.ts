import { convertUnit, unitSymbol } from './units';

const clock = /^(?:([+-]?\d+) days?,? ?)?([+-]?)(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?$/;
const part = String.raw`(\d+(?:[.,]\d+)?)`;
const iso = new RegExp(`^(-?)P(?:${part}D)?(?:T(?:${part}H)?(?:${part}M)?(?:${part}S)?)?$`);
const spelledPart = /(\d+(?:[.,]\d+)?) ?([a-z]+),? ?/gi;

const numberOf = (text = '0'): number => Number(text.replace(',', '.'));

function secondsOf(hours?: string, minutes?: string, seconds?: string): number {
  return 3600 * numberOf(hours) + 60 * numberOf(minutes) + numberOf(seconds);
}

/** `1h 30m`. One part alone is a number with a unit. */
function readParts(text: string): number {
  const parts = [...text.matchAll(spelledPart)];
  if (parts.length < 2 || parts.map(([whole]) => whole).join('') !== text) return NaN;
  return parts.reduce((sum, [, count, unit]) => sum + convertUnit(numberOf(count), unitSymbol(unit), 's'), 0);
}

/**
 * The seconds in `1:30:00`, pandas' `0 days 01:30:00`, `PT1H30M` or `1h 30m`; else NaN. `1:30` may be a score or a
 * ratio, so it is read as hours and minutes only in a column that is known to hold durations.
 */
export function readDuration(trimmed: string, isDurationColumn: boolean): number {
  const onClock = clock.exec(trimmed);
  if (onClock) {
    const [, days, sign, hours, minutes, seconds] = onClock;
    if (seconds === undefined && !isDurationColumn) return NaN;
    return 86_400 * numberOf(days) + (sign === '-' ? -1 : 1) * secondsOf(hours, minutes, seconds);
  }
  // `P1D` alone is as likely to be a code.
  const inIso = /\d/.test(trimmed) && (isDurationColumn || trimmed.includes('T')) && iso.exec(trimmed);
  if (!inIso) return readParts(trimmed);
  const [, sign, days, hours, minutes, seconds] = inIso;
  return (sign ? -1 : 1) * (86_400 * numberOf(days) + secondsOf(hours, minutes, seconds));
}
