import { ApiPropertyOptional } from '@nestjs/swagger';
import { IsString, MaxLength } from 'class-validator';
import { MayBeOmitted } from './decorators';

const MAX_CHARACTERS = 500;

export class ReasonDto {
  @ApiPropertyOptional({ description: "Why, for the change's event.", maxLength: MAX_CHARACTERS })
  @MayBeOmitted()
  @MaxLength(MAX_CHARACTERS)
  @IsString()
  reason?: string;
}
