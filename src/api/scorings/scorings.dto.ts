import { z } from 'zod';
import { jobPathSchema, jobQuerySchema } from '../jobs/job.dto';
import { blobsSchema } from '../../jobs/inputs/source-files';
import { modelPathSchema, versionQuerySchema } from '../models/models.dto';
import { nameSchema } from '../../common/names';
import { readOptionsSchema } from '../../data/tables/read-options';
import { scoringSchema } from '../../registry/scorings/scoring';

const format = scoringSchema.shape.format.optional().describe('Of the output. By default `csv`.');

export const scoringQuerySchema = z.object({
  ...jobQuerySchema.shape,
  ...versionQuerySchema.shape,
  format,
  ...readOptionsSchema.shape,
});
export type ScoringQuery = z.infer<typeof scoringQuerySchema>;

export const scoringBodySchema = z
  .strictObject({
    dataset: nameSchema.optional(),
    blobs: blobsSchema.optional(),
    ...versionQuerySchema.shape,
    format,
  })
  .refine(
    ({ dataset, blobs }) => (dataset === undefined) !== (blobs === undefined),
    'needs "dataset" or "blobs", and not both',
  )
  .meta({ id: 'ScoringRequest' });

export const scoringPathSchema = modelPathSchema.extend(jobPathSchema.shape);
export type ScoringPath = z.infer<typeof scoringPathSchema>;
