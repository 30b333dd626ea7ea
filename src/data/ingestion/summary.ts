import { z } from 'zod';
import { notationSchema } from '../values/notation';

export const columnProfileSchema = z
  .object({
    name: z.string(),
    type: z.enum(['number', 'category', 'datetime']),
    missing: z.int(),
    distinct: z.int().describe('Distinct values: exact up to 2, estimated above.'),
    min: z.number().optional(),
    max: z.number().optional(),
    mean: z.number().optional(),
    earliest: z.string().optional(),
    latest: z.string().optional(),
    top: z
      .array(z.object({ value: z.string(), count: z.int() }))
      .optional()
      .describe("A category's commonest values."),
    unreadable: z
      .object({
        count: z.int(),
        examples: z.array(z.object({ file: z.string(), line: z.int(), value: z.string() })),
      })
      .optional()
      .describe("The cells that are not of the column's type, and were read as missing."),
    notation: notationSchema.optional(),
  })
  .meta({ id: 'ColumnProfile' });
export type ColumnProfile = z.infer<typeof columnProfileSchema>;

/** What ingestion found. */
export const datasetSummarySchema = z.object({
  rows: z.object({
    read: z.int(),
    kept: z.int(),
    dropped: z.record(z.string(), z.int()).describe('Rows by the first reason for which each was dropped.'),
    examples: z
      .record(z.string(), z.array(z.object({ file: z.string(), line: z.int() })))
      .describe('Where the first few unreadable rows are, by reason.'),
  }),
  columns: z.array(columnProfileSchema),
  matched: z
    .record(z.string(), z.number())
    .optional()
    .describe('The share of rows that each join found a match for.'),
  warnings: z.array(z.string()),
});
export type DatasetSummary = z.infer<typeof datasetSummarySchema>;
