import { ApiPropertyOptional } from '@nestjs/swagger';
import { IsString, MaxLength } from 'class-validator';
import type { PageQuery } from '../../common/page';
import { IsQueryInt, MayBeOmitted } from './decorators';

export class PageQueryDto implements PageQuery {
  @ApiPropertyOptional({
    description: 'The most items to return.',
    type: 'integer',
    minimum: 1,
    maximum: 1000,
    default: 100,
  })
  @IsQueryInt(1, 1000)
  limit: number = 100;

  @ApiPropertyOptional({ description: "The previous page's `next`.", maxLength: 200 })
  @MayBeOmitted()
  @MaxLength(200)
  @IsString()
  cursor?: string;
}
