/** An ISO 8601 duration such as `P28D`, `P2Y` or `PT12H`. */
export const durationPattern =
  /^P(?=.*[1-9])(?:(\d{1,4})Y)?(?:(\d{1,5})M)?(?:(\d{1,5})W)?(?:(\d{1,6})D)?(?:T(?=\d)(?:(\d{1,7})H)?(?:(\d{1,9})M)?(?:(\d{1,10})S)?)?$/;

export const DAY = 86_400;

const lastDayOf = (year: number, month: number): number =>
  new Date(Date.UTC(year, month + 1, 0)).getUTCDate();

/** A time, in seconds, moved forwards or back. By whole months, the last day of a month stays the last. */
export function addDuration(time: number, duration: string, direction: 1 | -1): number {
  const [years, months, weeks, days, hours, minutes, seconds] = durationPattern
    .exec(duration)!
    .slice(1)
    .map((part = '0') => direction * Number(part));
  const date = new Date(1000 * time);
  const [year, month, day] = [date.getUTCFullYear(), date.getUTCMonth(), date.getUTCDate()];
  const moved = month + 12 * years + months;
  const last = lastDayOf(year, moved);
  date.setUTCFullYear(year, moved, day === lastDayOf(year, month) ? last : Math.min(day, last));
  return date.getTime() / 1000 + (7 * weeks + days) * DAY + 3600 * hours + 60 * minutes + seconds;
}
