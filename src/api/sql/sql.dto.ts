import { z } from 'zod';

const MAX_SQL_CHARACTERS = 100_000;

export const queryBodySchema = z
  .strictObject({
    sql: z.string().min(1).max(MAX_SQL_CHARACTERS).describe('One DuckDB query over the table `data`.'),
  })
  .meta({ id: 'Query' });
export type QueryBody = z.infer<typeof queryBodySchema>;

export const formatQuerySchema = z.object({
  format: z
    .enum(['json', 'csv'])
    .optional()
    .describe('By default CSV if `Accept` begins with `text/csv`, else JSON.'),
});
export type FormatQuery = z.infer<typeof formatQuerySchema>;

export const queryAnswerSchema = z
  .object({
    columns: z.array(
      z.object({ name: z.string(), type: z.string().describe("DuckDB's name for the type.") }),
    ),
    rows: z
      .array(z.array(z.unknown()))
      .describe(
        'Times, integers beyond 2^53, decimals of over 15 digits, NaN and infinities are exact text.',
      ),
    truncated: z
      .boolean()
      .describe('Whether rows were left off at TIPJAR_MAX_QUERY_ROWS or TIPJAR_MAX_BODY.'),
  })
  .meta({ id: 'QueryAnswer' });
