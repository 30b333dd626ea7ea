import { Module } from '@nestjs/common';
import { EventsController } from './events.controller';
import { WebhooksService } from './webhooks.service';

@Module({ controllers: [EventsController], providers: [WebhooksService] })
export class EventsModule {}
