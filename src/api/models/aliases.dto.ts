import { ApiPropertyOptional, ApiSchema } from '@nestjs/swagger';
import { IsIn, IsNumber, IsPositive, Max, NotEquals } from 'class-validator';
import { z } from 'zod';
import { nameSchema, stampSchema } from '../../common/names';
import { targetSchema } from '../../registry/models/alias-book';
import { above } from '../openapi/schemas';
import { IsName, IsNested, IsRef, MayBeOmitted } from '../validation/decorators';
import { ReasonDto } from '../validation/reason.dto';
import { agreementSchema } from './agreement';
import { ModelPath } from './models.dto';

export class AliasPath extends ModelPath {
  @NotEquals('latest', { message: 'cannot be "latest", which always means the newest version' })
  @IsName({ example: 'champion' })
  alias!: string;
}

const modes = ['split', 'shadow'] as const;

@ApiSchema({ name: 'SetRollout' })
export class RolloutDto {
  @IsRef()
  version!: string;

  @ApiPropertyOptional({ enum: modes, default: 'split' })
  @IsIn(modes)
  mode: (typeof modes)[number] = 'split';

  @ApiPropertyOptional({
    description: 'Of requests. By default 0.1 for a split and 1 for a shadow.',
    ...above(0),
    maximum: 1,
  })
  @MayBeOmitted()
  @Max(1)
  @IsPositive()
  @IsNumber()
  share?: number;
}

@ApiSchema({ name: 'SetAlias' })
export class SetAliasDto extends ReasonDto {
  @IsRef()
  version!: string;

  @ApiPropertyOptional({
    description: 'A second version that answers a share of the requests, or shadows them.',
  })
  @MayBeOmitted()
  @IsNested(() => RolloutDto)
  rollout?: RolloutDto;
}

export const aliasDtoSchema = z
  .object({
    model: nameSchema,
    alias: nameSchema,
    ...targetSchema.shape,
    agreement: agreementSchema.optional(),
    previousVersion: stampSchema.optional().describe('Where a rollback would go.'),
    updatedAt: z.iso.datetime(),
    etag: z.string(),
    warnings: z
      .array(z.string())
      .optional()
      .describe('After a move: the inputs that its callers must now send too.'),
  })
  .meta({ id: 'Alias' });
export type AliasDto = z.infer<typeof aliasDtoSchema>;
