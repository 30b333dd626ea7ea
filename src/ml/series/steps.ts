import { sortNumbers } from '../sort';
import { quantileOf } from '../statistics';
import { DAY } from './duration';

const [HOUR, WEEK] = [3600, 7 * DAY];
export const MONTH = 30.436875 * DAY;
const MIN_MONTH = 28 * DAY;
/** A year of whole weeks, so that it begins on the same weekday. */
const WEEKS_IN_YEAR = 52;
/** Steps are made longer until at least this share of a series' steps have a row. */
const MIN_FILLED = 0.1;
const MAX_SLOTS = 2016;

/** Numbers the times of a series. */
export interface Steps {
  /** The time of step 0. */
  origin: number;
  /** In the time's own units, or in calendar months. */
  length: number;
  inMonths: boolean;
}

/** A pattern that repeats after `slots` values, each of which lasts `stride` steps. */
export interface Season {
  slots: number;
  stride: number;
}

export const periodOf = ({ slots, stride }: Season): number => slots * stride;

export const slotOf = ({ slots, stride }: Season, step: number): number =>
  ((Math.floor(step / stride) % slots) + slots) % slots;

function monthOf(time: number): number {
  const date = new Date(1000 * time);
  return 12 * date.getUTCFullYear() + date.getUTCMonth();
}

export function stepOf({ origin, length, inMonths }: Steps, time: number): number {
  if (!inMonths) return Math.round((time - origin) / length);
  // Local midnight on the first is the day before in UTC, east of Greenwich. The origin says whether a day must be added.
  const shift = monthOf(origin + DAY) > monthOf(origin) && origin % DAY !== 0 ? DAY : 0;
  return Math.floor((monthOf(time + shift) - monthOf(origin + shift)) / length);
}

/** The usual gap between one series' times, or a longer step where those are irregular and sparse. */
export function chooseSteps(
  timesBySeries: Float64Array[],
  isDatetime: boolean,
): Steps & { isRegular: boolean } {
  const sorted = timesBySeries.map((times) => sortNumbers(times.slice()));
  const gaps = Float64Array.from(
    sorted.flatMap((times) => Array.from(times.subarray(1), (time, i) => time - times[i])),
  );
  const positive = gaps.filter((gap) => gap > 0);
  const usual = positive.length > 0 ? quantileOf(positive, 0.4999) : 1;
  const origin = sorted.reduce((least, times) => Math.min(least, times[0]), Infinity);
  const span = sorted.reduce((sum, times) => sum + times[times.length - 1] - times[0], 0);
  const isNear = (gap: number): boolean => Math.abs(gap - usual) <= 0.12 * usual;
  const isRegular = gaps.filter(isNear).length > gaps.length / 2;
  const least = Math.max(usual, (MIN_FILLED * span) / Math.max(1, positive.length));
  const round =
    isDatetime && (!isRegular || least > usual) ? [HOUR, DAY, WEEK].find((each) => each >= least) : undefined;
  const length = round ?? least;
  const inMonths =
    isDatetime && length >= MIN_MONTH && (length > MIN_MONTH || gaps.some((gap) => gap % WEEK !== 0));
  return { origin, length: inMonths ? Math.max(1, Math.round(length / MONTH)) : length, inMonths, isRegular };
}

/** The day, the week and the year, as far as they are made of whole steps. The shortest comes first. */
export function calendarSeasons({ length, inMonths }: Steps): Season[] {
  const year = WEEKS_IN_YEAR * WEEK;
  const seasons = inMonths
    ? [{ slots: 12 / length, stride: 1 }]
    : [
        { slots: DAY / length, stride: 1 },
        { slots: WEEK / length, stride: 1 },
        length > WEEK ? { slots: year / length, stride: 1 } : { slots: WEEKS_IN_YEAR, stride: WEEK / length },
      ];
  return seasons.filter(
    ({ slots, stride }) =>
      Number.isInteger(slots) && Number.isInteger(stride) && slots > 1 && slots <= MAX_SLOTS,
  );
}
