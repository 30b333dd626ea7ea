import { ApiProperty, ApiPropertyOptional, ApiSchema } from '@nestjs/swagger';
import { IsBoolean, IsIn, IsInt, IsString, Length, Matches, Min } from 'class-validator';
import { durationPattern } from '../../ml/series/duration';
import { nextTime, retrainTriggers } from '../../registry/automations/automation';
import { promotionRules } from '../../registry/models/alias-book';
import { IsNested, MayBeOmitted, Satisfies } from '../validation/decorators';
import { ReadOptionsDto } from '../validation/read-options.dto';
import { ReasonDto } from '../validation/reason.dto';

function isSchedule(cron: unknown): boolean {
  try {
    // The library takes a text with a colon for a single date.
    return (
      typeof cron === 'string' && cron.length <= 200 && !cron.includes(':') && !!nextTime(cron, new Date())
    );
  } catch {
    return false;
  }
}

@ApiSchema({ name: 'Retrain' })
export class RetrainDto {
  @ApiPropertyOptional({
    description: 'After any labelled file, or only when the champion does worse than on its test rows.',
    enum: retrainTriggers,
    default: 'new-data',
  })
  @IsIn(retrainTriggers)
  when: (typeof retrainTriggers)[number] = 'new-data';

  @ApiPropertyOptional({ enum: promotionRules, default: 'if-better' })
  @IsIn(promotionRules)
  promote: (typeof promotionRules)[number] = 'if-better';

  @ApiPropertyOptional({
    description: 'Only the rows within this ISO 8601 duration of the latest. By default all.',
    example: 'P365D',
  })
  @MayBeOmitted()
  @Matches(durationPattern, { message: 'must be an ISO 8601 duration such as P365D or P6M' })
  window?: string;

  @ApiPropertyOptional({
    description: "The date by which `window` goes. By default the champion's time, or the only date.",
  })
  @MayBeOmitted()
  @IsString()
  windowColumn?: string;
}

@ApiSchema({ name: 'SetAutomation' })
export class SetAutomationDto extends ReasonDto {
  @ApiProperty({
    description: "A folder or a pattern in tipjar's container.",
    example: 'incoming/*.csv',
    minLength: 1,
    maxLength: 1024,
  })
  @Satisfies(
    (watch) => !String(watch).includes('://'),
    "must be a path in tipjar's container, not an address",
  )
  @Length(1, 1024)
  @IsString()
  watch!: string;

  @ApiPropertyOptional({ description: 'When it runs, in UTC.', default: '*/15 * * * *' })
  @Satisfies(isSchedule, 'must be a cron pattern with a time to come, such as "*/15 * * * *"')
  cron: string = '*/15 * * * *';

  @ApiPropertyOptional({ description: 'One scoring for each new file.', default: true })
  @IsBoolean()
  score: boolean = true;

  @ApiPropertyOptional({ description: 'Of the scored files. By default `csv`.', enum: ['csv', 'parquet'] })
  @MayBeOmitted()
  @IsIn(['csv', 'parquet'])
  format?: 'csv' | 'parquet';

  @ApiPropertyOptional({ description: 'How to read the files.', type: ReadOptionsDto })
  @MayBeOmitted()
  @IsNested(() => ReadOptionsDto)
  read?: ReadOptionsDto;

  @ApiPropertyOptional({
    description: "Train with the champion's settings, once a run at most.",
    type: RetrainDto,
  })
  @MayBeOmitted()
  @IsNested(() => RetrainDto)
  retrain?: RetrainDto;

  @ApiPropertyOptional({
    description: 'Delete older versions, except those that an alias holds or a rollback would reach first.',
    type: 'integer',
    minimum: 1,
  })
  @MayBeOmitted()
  @Min(1)
  @IsInt()
  keepVersions?: number;
}
