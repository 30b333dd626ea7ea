import { z } from 'zod';
import { flagSchema } from '../http/inputs';
import { jobQuerySchema } from '../jobs/job.dto';
import { blobsSchema } from '../../jobs/inputs/source-files';
import { nameSchema } from '../../common/names';
import { recipeNames } from '../../data/recipes/rules';
import { readOptionsSchema } from '../../data/tables/read-options';

/** `trips` is what start-up loads; `my-trips` is what the upload example makes. */
export const datasetPathSchema = z.object({ name: nameSchema.meta({ example: 'trips' }) });
export const deleteDatasetPathSchema = z.object({ name: nameSchema.meta({ example: 'my-trips' }) });
export type DatasetPath = z.infer<typeof datasetPathSchema>;

export const uploadQuerySchema = z.object({
  name: nameSchema.describe("The new dataset's name.").meta({ example: 'my-trips' }),
  recipe: z.enum(recipeNames).default('taxi').describe('What kind of data the files hold.'),
  ...jobQuerySchema.shape,
  clean: flagSchema.default(true).describe("`false` keeps every readable row, whatever the recipe's rules."),
  ...readOptionsSchema.shape,
});
export type UploadQuery = z.infer<typeof uploadQuerySchema>;

export const blobsBodySchema = z.strictObject({ blobs: blobsSchema });
