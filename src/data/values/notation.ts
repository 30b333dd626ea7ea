import { z } from 'zod';

/** How a file wrote one column. It is decided once, at ingestion, and applies to every later value of that column. */
export const notationSchema = z
  .object({
    missing: z.array(z.string()).optional().describe('Further spellings of a missing value, such as `-999`.'),
    decimal: z.enum(['point', 'comma']).optional().describe('The decimal mark of numbers written as text.'),
    dateOrder: z.enum(['mdy', 'dmy', 'ymd']).optional().describe('The order of the parts of `01/02/03`.'),
  })
  .meta({ id: 'Notation' });
export type Notation = z.infer<typeof notationSchema>;
