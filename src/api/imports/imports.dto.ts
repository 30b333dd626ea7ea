import { z } from 'zod';
import { jobQuerySchema } from '../jobs/job.dto';
import { blobsSchema } from '../../jobs/inputs/source-files';
import { nameSchema } from '../../common/names';
import { recipeNames } from '../../data/recipes/rules';
import { MODEL_FORMAT_VERSION, type ModelFile } from '../../model/model-file';

export const importPathSchema = z.object({ name: nameSchema.meta({ example: 'imported' }) });

export const importQuerySchema = jobQuerySchema.extend({
  recipe: z
    .enum(recipeNames)
    .optional()
    .describe(
      'For a Spark pipeline: whose column names, spellings and derived features to serve it with. By default `table`, which has none.',
    ),
});
export type ImportQuery = z.infer<typeof importQuerySchema>;

export const importBlobsSchema = z.strictObject({ blobs: blobsSchema });

export const exampleModel: ModelFile = {
  format: 'tipjar-model',
  formatVersion: MODEL_FORMAT_VERSION,
  recipe: 'taxi',
  algorithm: 'a-fifth-of-the-fare',
  task: 'regression',
  target: 'tip_amount',
  features: [{ name: 'fare_amount', kind: 'number' }],
  predictor: {
    link: 'identity',
    intercept: 0,
    terms: [{ kind: 'number', feature: 0, coefficient: 0.2, fill: 10, mean: 2 }],
    trees: [],
  },
};
