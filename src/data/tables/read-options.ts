import iconv from 'iconv-lite';
import { z } from 'zod';

/** What a user can say to settle an ambiguous file. Every route that reads files takes these as its query. */
export const readOptionsSchema = z.object({
  columns: z
    .string()
    .optional()
    .describe('`fare_amount:amt,…` maps other names; `a,b,c` names the columns of a file with no header.'),
  separator: z
    .string()
    .regex(
      /^(comma|semicolon|tab|pipe|space|[^"\r\n])$/,
      'must be comma, semicolon, tab, pipe, space or one character',
    )
    .optional()
    .describe('`comma`, `semicolon`, `tab`, `pipe`, `space` or one character.'),
  encoding: z
    .string()
    .refine(
      (name): boolean => iconv.encodingExists(name),
      'must be an encoding such as utf-8, windows-1250 or gbk',
    )
    .optional()
    .describe('For text that is not UTF-8, UTF-16 or Windows-1252, such as `windows-1250` or `shift_jis`.'),
  headerLine: z.coerce.number().int().min(1).optional().describe('The line that names the columns, from 1.'),
  decimal: z.enum(['point', 'comma']).optional().describe('The decimal mark: `1,234.5` or `1.234,5`.'),
  dateOrder: z
    .enum(['mdy', 'dmy', 'ymd'])
    .optional()
    .describe('The order of month, day and year in `01/02/03`.'),
  epoch: z
    .enum(['wall', 'utc'])
    .optional()
    .describe(
      'Whether times given as numbers since 1970 are wall times, as pandas writes them, or UTC instants.',
    ),
  missing: z.string().optional().describe('Further spellings of a missing value, such as `M,-999`.'),
  sheet: z.string().optional().describe('The name of the sheet to read from a workbook.'),
});
export type ReadOptions = z.infer<typeof readOptionsSchema>;

/** The spellings in `?missing=`. */
export function missingCodesOf({ missing }: ReadOptions): string[] {
  return missing ? missing.split(',').map((code) => code.trim()) : [];
}

export interface ReadLimits {
  unpackedBytes: number;
  columns: number;
  /** What DuckDB may hold before it spills to disk. */
  memoryBytes: number;
}
