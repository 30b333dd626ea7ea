import { ApiProperty, ApiPropertyOptional, ApiSchema } from '@nestjs/swagger';
import { IsString, MaxLength } from 'class-validator';
import { z } from 'zod';
import { nameSchema, stampSchema } from '../../common/names';
import { driftReportSchema } from '../../model/drift-report';
import { IsFlag, IsName, IsRef, MayBeOmitted } from '../validation/decorators';
import { ReasonDto } from '../validation/reason.dto';
import { raisedAlarmSchema } from '../../registry/models/alarms';

/** `tip-amount` is trained at start-up. */
export class ModelPath {
  @IsName({ example: 'tip-amount' })
  name!: string;
}

export class VersionPath extends ModelPath {
  @IsRef({ example: 'latest' })
  ref!: string;
}

/** `my-forecast` is what a training example makes. */
export class ForecastPath {
  @IsName({ example: 'my-forecast' })
  name!: string;

  @IsRef({ example: 'latest' })
  ref!: string;
}

/** `my-model` is what the training example makes. */
export class DeleteModelPath {
  @IsName({ example: 'my-model' })
  name!: string;
}

export class DeleteVersionPath extends DeleteModelPath {
  @IsRef({ example: 'latest' })
  ref!: string;
}

export class VersionChoice {
  @MayBeOmitted()
  @IsRef({
    required: false,
    description: 'A version, an alias or `latest`. By default `champion` if it is set, else `latest`.',
  })
  version?: string;
}

export class DeleteModelQuery extends ReasonDto {
  @ApiPropertyOptional({ description: 'Delete its aliases too.', default: false })
  @IsFlag()
  force: boolean = false;
}

const MAX_NOTE_CHARACTERS = 2000;

@ApiSchema({ name: 'SetNote' })
export class SetNoteDto {
  @ApiProperty({
    description: 'Plain text. An empty note removes the one that is there.',
    maxLength: MAX_NOTE_CHARACTERS,
  })
  @MaxLength(MAX_NOTE_CHARACTERS)
  @IsString()
  note!: string;
}

export const modelSchema = z
  .object({
    name: nameSchema,
    version: stampSchema.describe('The version that a request with no ref asks for.'),
    latest: stampSchema,
    versionCount: z.int(),
    generated: z.boolean().optional().describe('Present if `version` was trained on generated trips.'),
    aliases: z.record(z.string(), stampSchema),
    alarms: z.array(raisedAlarmSchema).optional().describe('Those of `version` that are on, if any are.'),
    automated: z.boolean().optional().describe('Present if it has an automation.'),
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

export const driftSchema = z
  .object({
    model: z.string(),
    version: z.string(),
    ...driftReportSchema.shape,
    batch: driftReportSchema
      .optional()
      .describe('The same for the rows of batch scorings, once there are any.'),
  })
  .meta({ id: 'Drift' });
export type Drift = z.infer<typeof driftSchema>;
