import { z } from 'zod';
import type { Selection } from '../frame';
import { numberFeature, type Encoder, type InputColumn } from './encoder';

const DAY_SECONDS = 86_400;
/** In a leap year, so that a date has the same number in every year. */
const DAYS_BEFORE_MONTH = [0, 31, 60, 91, 121, 152, 182, 213, 244, 274, 305, 335];

const parts = {
  year: (date: Date) => date.getUTCFullYear(),
  month: (date: Date) => date.getUTCMonth() + 1,
  day: (date: Date) => date.getUTCDate(),
  weekday: (date: Date) => date.getUTCDay() || 7,
  dayOfYear: (date: Date) => DAYS_BEFORE_MONTH[date.getUTCMonth()] + date.getUTCDate(),
  hour: (date: Date) => date.getUTCHours(),
  minuteOfDay: (date: Date) => 60 * date.getUTCHours() + date.getUTCMinutes(),
};
type Part = keyof typeof parts;

/** The parts that go round, each with its first value, its number of values and the days that a turn takes. */
const cycles: Partial<Record<Part, { first: number; count: number; days: number }>> = {
  month: { first: 1, count: 12, days: 365 },
  weekday: { first: 1, count: 7, days: 7 },
  hour: { first: 0, count: 24, days: 1 },
};

export const calendarSchema = z.object({
  kind: z.literal('calendar'),
  inputs: z.array(z.int().nonnegative()).length(1),
  parts: z.array(z.enum(Object.keys(parts) as Part[])),
  asCategories: z.boolean().describe('Whether the month, the weekday and the hour are categories.'),
});
export type Calendar = z.infer<typeof calendarSchema>;

export const calendarEncoder: Encoder<Calendar> = {
  outputs: (encoding, name) =>
    encoding.parts.map((part) => {
      const cycle = encoding.asCategories && cycles[part];
      if (!cycle) return numberFeature(`${name}: ${part}`);
      const levels = Array.from({ length: cycle.count }, (_, i) => String(cycle.first + i));
      return { name: `${name}: ${part}`, kind: 'category', levels };
    }),
  compile({ inputs: [input], parts: names, asCategories }) {
    const date = new Date(0);
    const readers = names.map((part) => parts[part]);
    const firsts = names.map((part) => (asCategories ? (cycles[part]?.first ?? 0) : 0));
    return (values, _texts, at) => {
      const valid = !Number.isNaN(date.setTime(1000 * values[input]));
      for (let i = 0; i < readers.length; i++) values[at + i] = valid ? readers[i](date) - firsts[i] : NaN;
    };
  },
  fits: (_encoding, [input]) => input.format === 'datetime',
};

/**
 * The parts that vary among the training rows. As categories, for a linear model, they are only those that the rows
 * go round more than once: within a single year, a month would repeat the trend.
 */
export function fitCalendar(
  input: number,
  { values }: InputColumn,
  rows: Selection,
  asCategories: boolean,
): Calendar {
  const present = rows.filter((row) => !Number.isNaN(values[row]));
  const [first, last] = [Math.min, Math.max].map((pick) =>
    present.reduce((time, row) => pick(time, values[row]), values[present[0]]),
  );
  const days = (last - first) / DAY_SECONDS;
  const date = new Date(0);
  const valueAt = (part: Part, row: number): number => {
    date.setTime(1000 * values[row]);
    return parts[part](date);
  };
  const repeats = (part: Part): boolean => !asCategories || days > (cycles[part]?.days ?? Infinity);
  const varies = (part: Part): boolean =>
    present.some((row) => valueAt(part, row) !== valueAt(part, present[0]));
  const candidates = Object.keys(parts) as Part[];
  return {
    kind: 'calendar',
    inputs: [input],
    parts: candidates.filter(repeats).filter(varies),
    asCategories,
  };
}

export const elapsedSchema = z.object({
  kind: z.literal('elapsed'),
  inputs: z.array(z.int().nonnegative()).length(2),
});
export type Elapsed = z.infer<typeof elapsedSchema>;

export const elapsedEncoder: Encoder<Elapsed> = {
  outputs: (_encoding, name) => [numberFeature(`${name}: days between`)],
  compile:
    ({ inputs: [from, to] }) =>
    (values, _texts, at) =>
      void (values[at] = (values[to] - values[from]) / DAY_SECONDS),
  fits: (_encoding, own) => own.every(({ format }) => format === 'datetime'),
};
