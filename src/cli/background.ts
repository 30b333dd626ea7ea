import { setMaxListeners } from 'node:events';
import type { INestApplication } from '@nestjs/common';
import { WebhooksService } from '../api/events/webhooks.service';

/** What a server does unasked. The service that a single command opens for itself does none of it. */
export function startBackgroundWork(app: INestApplication, stop: AbortSignal): void {
  setMaxListeners(0, stop);
  app.get(WebhooksService).start(stop);
}
