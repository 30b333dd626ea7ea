import { z } from 'zod';
import { nameSchema, stampSchema } from '../../common/names';

export const typicalRowSchema = z
  .object({
    model: nameSchema,
    version: stampSchema,
    row: z
      .record(z.string(), z.union([z.number(), z.string(), z.null()]))
      .describe(
        "Each input's median or commonest value in training. Null where most rows had none, or it is not known.",
      ),
  })
  .meta({ id: 'TypicalRow' });
export type TypicalRowDto = z.infer<typeof typicalRowSchema>;
