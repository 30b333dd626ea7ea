import { ApiPropertyOptional } from '@nestjs/swagger';
import { IsIn } from 'class-validator';
import { eventTypes, type EventType } from '../../registry/events/event';
import { IsName, MayBeOmitted } from '../validation/decorators';
import { PageQueryDto } from '../validation/page-query.dto';

export class EventsQuery extends PageQueryDto {
  @MayBeOmitted()
  @IsName({ required: false, description: 'Only the events of this model, which may have been deleted.' })
  model?: string;

  @ApiPropertyOptional({ type: String, enum: eventTypes })
  @MayBeOmitted()
  @IsIn(eventTypes)
  type?: EventType;
}
