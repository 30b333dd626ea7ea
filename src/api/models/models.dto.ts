import { z } from 'zod';
import { flagSchema } from '../http/inputs';
import { nameSchema, refSchema, stampSchema } from '../../common/names';
import { agreementSchema } from './agreement';
import { targetSchema } from '../../registry/models/alias-book';

/** `tip-amount` is trained at start-up; `my-model` is what the training example makes. */
export const modelPathSchema = z.object({ name: nameSchema.meta({ example: 'tip-amount' }) });
export type ModelPath = z.infer<typeof modelPathSchema>;
export const deleteModelPathSchema = z.object({ name: nameSchema.meta({ example: 'my-model' }) });

const ref = refSchema.meta({ example: 'latest' });
export const versionPathSchema = modelPathSchema.extend({ ref });
export type VersionPath = z.infer<typeof versionPathSchema>;
export const deleteVersionPathSchema = deleteModelPathSchema.extend({ ref });

export const aliasPathSchema = modelPathSchema.extend({
  alias: nameSchema
    .refine((name) => name !== 'latest', 'cannot be "latest", which always means the newest version')
    .meta({ example: 'champion' }),
});
export type AliasPath = z.infer<typeof aliasPathSchema>;

export const versionQuerySchema = z.object({
  version: refSchema
    .optional()
    .describe('A version, an alias or `latest`. By default `champion` if it is set, else `latest`.'),
});
export type VersionQuery = z.infer<typeof versionQuerySchema>;

export const deleteModelQuerySchema = z.object({
  force: flagSchema.default(false).describe('Delete its aliases too.'),
});
export type DeleteModelQuery = z.infer<typeof deleteModelQuerySchema>;

export const modelSchema = z
  .object({
    name: nameSchema,
    version: stampSchema.describe('The version that a request with no ref asks for.'),
    latest: stampSchema,
    versionCount: z.int(),
    aliases: z.record(z.string(), stampSchema),
  })
  .meta({ id: 'Model' });
export type ModelDto = z.infer<typeof modelSchema>;

export const modelStatusSchema = modelSchema
  .extend({
    ready: z.boolean().describe('Whether a request with no ref can be answered.'),
    serving: stampSchema
      .optional()
      .describe('The version that answers. It is an earlier one while `version` cannot load.'),
    cause: z.string().optional().describe('Why `version` cannot load.'),
  })
  .meta({ id: 'ModelStatus' });
export type ModelStatus = z.infer<typeof modelStatusSchema>;

export const setAliasSchema = z
  .strictObject({
    version: refSchema,
    rollout: z
      .strictObject({
        version: refSchema,
        mode: z.enum(['split', 'shadow']).default('split'),
        share: z
          .number()
          .gt(0)
          .max(1)
          .optional()
          .describe('Of requests. By default 0.1 for a split and 1 for a shadow.'),
      })
      .optional()
      .describe('A second version that answers a share of the requests, or shadows them.'),
  })
  .meta({ id: 'SetAlias' });
export type SetAliasDto = z.infer<typeof setAliasSchema>;

export const ifMatchSchema = z.object({
  'if-match': z
    .string()
    .optional()
    .describe("The alias's ETag. The change is refused with 412 if it has moved since."),
});
export type IfMatch = z.infer<typeof ifMatchSchema>;

export const aliasDtoSchema = z
  .object({
    model: nameSchema,
    alias: nameSchema,
    ...targetSchema.shape,
    agreement: agreementSchema.optional(),
    previousVersion: stampSchema.optional().describe('Where a rollback would go.'),
    updatedAt: z.iso.datetime(),
    etag: z.string(),
  })
  .meta({ id: 'Alias' });
export type AliasDto = z.infer<typeof aliasDtoSchema>;
