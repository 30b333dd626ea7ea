import { z } from 'zod';
import { datasetSchema } from '../../registry/datasets/dataset';

export const PREVIEW_ROWS = 20;

const { columns, rows, matched, warnings, advice } = datasetSchema.shape;

export const previewSchema = z
  .object({
    columns,
    rows: z
      .array(z.record(z.string(), z.union([z.number(), z.string(), z.null()])))
      .describe(`The first ${PREVIEW_ROWS} rows, as they would be stored.`),
    counts: rows.describe("A dataset's `rows`: how many were read, kept and dropped."),
    matched,
    options: z
      .object({
        recipe: z.string(),
        clean: z.boolean(),
        types: z.string().describe('Of the columns that the recipe does not know.'),
        columns: z.string().optional(),
        separator: z.string().optional(),
        encoding: z.string().optional(),
        headerLine: z.int().optional(),
        decimal: z.string().optional(),
        dateOrder: z.string().optional(),
        epoch: z.string().optional(),
        missing: z.string().optional(),
        sheet: z.string().optional(),
      })
      .describe(
        'The options that were given or guessed. One that differs between files or columns is left out.',
      ),
    warnings,
    advice,
  })
  .meta({ id: 'DatasetPreview' });
export type Preview = z.infer<typeof previewSchema>;
