import { Controller, Get, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import type { Page } from '../../common/page';
import { eventSchema, type CloudEvent } from '../../registry/events/event';
import { EventLog } from '../../registry/events/event-log';
import { Requires } from '../access/requires.decorator';
import { pageOf } from '../openapi/schemas';
import { EventsQuery } from './events.dto';

@ApiTags('events')
@Controller('v1/events')
export class EventsController {
  constructor(private readonly events: EventLog) {}

  @Get()
  @Requires('read')
  @ApiOperation({ summary: 'List events, newest first' })
  @ApiOkResponse({ schema: pageOf(eventSchema) })
  listEvents(@Query() query: EventsQuery): Promise<Page<CloudEvent>> {
    return this.events.list(query);
  }
}
