import { setMaxListeners } from 'node:events';
import type { INestApplication } from '@nestjs/common';
import { SchedulerService } from '../api/automations/scheduler.service';
import { WebhooksService } from '../api/events/webhooks.service';
import { LiveMonitorService } from '../api/performance/live-monitor.service';

/** What a server does unasked. The service that a single command opens for itself does none of it. */
export function startBackgroundWork(app: INestApplication, stop: AbortSignal): void {
  setMaxListeners(0, stop);
  app.get(WebhooksService).start(stop);
  app.get(LiveMonitorService).start(stop);
  app.get(SchedulerService).start(stop);
}
