import { Inject, Injectable } from '@nestjs/common';
import type { Logger } from 'pino';
import { repeat } from '../../common/repeat';
import type { Settings } from '../../common/settings';
import { logFailure } from '../../jobs/queue/instance';
import { Outbox } from '../../registry/events/outbox';
import { BlobStore } from '../../storage/blob-store';
import { Instruments } from '../core/instruments';
import { LOGGER, SETTINGS } from '../core/tokens';
import { Receiver } from './receiver';

const POLL_MS = 4000;
const TICK_MS = 500;
const GIVE_UP_DAYS = 7;

/** Sends the outbox to the operator's addresses. Each has a loop of its own, and no request or job waits for any. */
@Injectable()
export class WebhooksService {
  private readonly outbox: Outbox;

  constructor(
    store: BlobStore,
    private readonly instruments: Instruments,
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(LOGGER) private readonly log: Logger,
  ) {
    this.outbox = new Outbox(store);
  }

  start(stop: AbortSignal): void {
    const { outbox, log, settings } = this;
    if (!settings.webhooks) return;
    const { urls, secret } = settings.webhooks;
    const count = (state: string): void => this.instruments.webhookAttempts.inc({ state });
    const receivers = urls.map((url) => new Receiver({ url, secret }, outbox, log, count));
    const onError = logFailure(log, 'send events');
    const poll = async (): Promise<void> => {
      if ((await outbox.marker.poll()) !== 'unchanged') for (const receiver of receivers) receiver.wake();
    };
    void repeat(poll, { pauseMs: POLL_MS, stop, onError });
    for (const receiver of receivers)
      void repeat(() => receiver.deliverDue(stop), { pauseMs: TICK_MS, stop, onError });
  }

  async expire(): Promise<void> {
    const count = await this.outbox.expire(new Date(Date.now() - GIVE_UP_DAYS * 86_400_000));
    if (count > 0)
      this.log.error(
        `${count} webhooks were given up after ${GIVE_UP_DAYS} days. GET /v1/events has their events.`,
      );
  }
}
