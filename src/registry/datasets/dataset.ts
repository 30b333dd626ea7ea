import { z } from 'zod';
import { nameSchema } from '../../common/names';
import { datasetSummarySchema } from '../../data/ingestion/summary';
import { adviceListSchema } from '../../common/advice';

export const datasetSchema = z
  .object({
    name: nameSchema,
    recipe: z.string(),
    recipeDetected: z
      .boolean()
      .optional()
      .describe('Whether tipjar chose the recipe, as the request named none.'),
    createdAt: z.iso.datetime(),
    ...datasetSummarySchema.shape,
    files: z.array(z.string()).describe('The names of the first hundred files that it was made from.'),
    source: z
      .object({ dataset: nameSchema, digest: z.string(), sql: z.string() })
      .optional()
      .describe('The query that made it, and the dataset that the query read.'),
    datasets: z
      .array(z.object({ name: nameSchema, digest: z.string() }))
      .optional()
      .describe('The datasets whose rows it holds.'),
    predictions: nameSchema.optional().describe('The model whose logged rows it holds.'),
    generated: z.boolean().describe("Whether the rows come from tipjar's generator."),
    digest: z
      .string()
      .regex(/^[0-9a-f]{64}$/)
      .describe('The SHA-256 of its Parquet file.'),
    bytes: z.int(),
    advice: adviceListSchema,
    location: z.string().describe("Its Parquet file's address in Blob storage."),
  })
  .meta({ id: 'Dataset' });
export type Dataset = z.infer<typeof datasetSchema>;

/** Version 2 added the columns' notations, `source`, `predictions` and `recipeDetected`. Version 3 added `datasets`, and the columns' `unreadable` and `offsets`. */
export const DATASET_FORMAT_VERSION = 3;

/** A dataset's manifest, as stored. */
export const storedDatasetSchema = datasetSchema.omit({ location: true, advice: true }).extend({
  formatVersion: z.literal([1, 2, DATASET_FORMAT_VERSION]),
  blob: z.string(),
  job: z.string(),
  /** Set by start-up, which recognises files that it has loaded before. */
  sourceDigest: z.string().optional(),
});
export type StoredDataset = z.infer<typeof storedDatasetSchema>;
