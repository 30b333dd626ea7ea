import { z } from 'zod';

/** How a file wrote one column. It is decided once, at ingestion, and applies to every later value of that column. */
export const notationSchema = z
  .object({
    header: z.string().optional().describe("The file's own name for the column, where that differs."),
    missing: z.array(z.string()).optional().describe('Further spellings of a missing value, such as `-999`.'),
    decimal: z.enum(['point', 'comma']).optional().describe('The decimal mark of numbers written as text.'),
    thousands: z.string().optional().describe('The mark between groups of digits.'),
    dashIsZero: z
      .boolean()
      .optional()
      .describe("Whether `-` is zero, as in a spreadsheet's accounting format."),
    percent: z.enum(['points', 'fraction']).optional().describe('Whether 12% is held as 12 or as 0.12.'),
    currency: z.string().optional().describe('The sign or the letters beside the amounts.'),
    unit: z.string().optional().describe('The unit of the numbers, such as `kg`, or `s` for a duration.'),
    clockHours: z.boolean().optional().describe('Whether a time of day up to 24 is an hour: 19 for 19:00.'),
    dateOrder: z.enum(['mdy', 'dmy', 'ymd']).optional().describe('The order of the parts of `01/02/03`.'),
    epoch: z.enum(['wall', 'utc']).optional().describe('What times that are given as numbers count.'),
    offsets: z
      .boolean()
      .optional()
      .describe('Whether the times had offsets from UTC, and so are held in UTC.'),
    boolean: z.boolean().optional().describe('Whether the values are true and false, in any spelling.'),
    literal: z
      .boolean()
      .optional()
      .describe('Whether text is taken as written, so that `0420` is not `420`.'),
  })
  .meta({ id: 'Notation' });
export type Notation = z.infer<typeof notationSchema>;

/** Without the fields that say nothing. Undefined if none is left. */
export function compactNotation(notation: Notation): Notation | undefined {
  const stated = Object.entries(notation).filter(([, value]) => value !== undefined && value !== false);
  return stated.length > 0 ? Object.fromEntries(stated) : undefined;
}

/** The unit of a column's numbers, with the two ways to hold a percentage as `%` and `fraction`. */
export function unitOf({ unit, percent }: Notation = {}): string | undefined {
  if (percent === undefined) return unit;
  return percent === 'points' ? '%' : 'fraction';
}

/** The inverse of `unitOf`. */
export function notationOfUnit(unit: string | undefined): Pick<Notation, 'unit' | 'percent'> {
  if (unit === '%') return { percent: 'points' };
  return unit === 'fraction' ? { percent: 'fraction' } : { unit };
}
