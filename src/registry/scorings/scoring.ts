import { z } from 'zod';
import { nameSchema, stampSchema } from '../../common/names';
import { warningGroupSchema } from '../../model/warning-groups';
import { adviceListSchema } from '../../common/advice';

export const scoringSchema = z
  .object({
    id: z.string().describe('The id of the job that made it.'),
    model: nameSchema,
    version: stampSchema,
    tippedVersion: stampSchema.optional().describe('Of a scoring of tips: the version of `tipped`.'),
    createdAt: z.iso.datetime(),
    sources: z.array(z.string()).optional().describe('The dataset that was scored, or the first ten files.'),
    format: z.enum(['csv', 'parquet']),
    rows: z.object({
      total: z.int(),
      failed: z.int().describe('Rows with a reason in `prediction_error` in place of a prediction.'),
      warned: z.int().describe('Rows scored with a missing value or an unseen category.'),
    }),
    warnings: z.array(z.string()),
    warningGroups: z
      .array(warningGroupSchema)
      .optional()
      .describe('The warnings about rows, by field and cause.'),
    advice: adviceListSchema,
    bytes: z.int(),
    location: z.string().describe("The file's address in Blob storage."),
    download: z.string().describe('The route that gives the file.'),
  })
  .meta({ id: 'Scoring' });
export type Scoring = z.infer<typeof scoringSchema>;

/** A scoring's manifest, as stored. Version 2 added `warningGroups` and `sources`. */
export const storedScoringSchema = scoringSchema
  .omit({ location: true, download: true, advice: true })
  .extend({ formatVersion: z.literal([1, 2]), blob: z.string(), sha256: z.string() });
export type StoredScoring = z.infer<typeof storedScoringSchema>;

export const contentTypes = { csv: 'text/csv; charset=utf-8', parquet: 'application/vnd.apache.parquet' };
