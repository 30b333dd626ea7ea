import { createHmac } from 'node:crypto';
import type { Logger } from 'pino';
import { messageOf } from '../../common/errors';
import type { CloudEvent } from '../../registry/events/event';
import type { Delivery, Outbox } from '../../registry/events/outbox';

const TIMEOUT_MS = 15_000;
const [FIRST_PAUSE_MS, MAX_PAUSE_MS] = [2000, 3_600_000];
/** After this many failures in a row the receiver is taken to be down, and the other events wait too. */
const MAX_FAILURES = 3;
const MAX_REST_MS = 5 * 60_000;

const pauseAfter = (failures: number, most: number): number =>
  Math.min(most, FIRST_PAUSE_MS * 2 ** failures) * (0.75 + Math.random() / 2);

/** As the Standard Webhooks specification says. */
function signedHeaders(id: string, body: string, secret: string): Record<string, string> {
  const timestamp = String(Math.floor(Date.now() / 1000));
  const key = Buffer.from(secret.replace(/^whsec_/, ''), 'base64');
  const signature = createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64');
  return { 'webhook-id': id, 'webhook-timestamp': timestamp, 'webhook-signature': `v1,${signature}` };
}

/** Sends one address its events, oldest first. One that it refuses does not hold up the later ones. */
export class Receiver {
  /** When the outbox may next hold something to send. */
  private dueAt = 0;
  private restingUntil = 0;
  private failures = 0;

  constructor(
    private readonly target: { url: string; secret: string },
    private readonly outbox: Outbox,
    private readonly log: Logger,
    private readonly count: (state: 'delivered' | 'failed') => void,
  ) {}

  wake(): void {
    this.dueAt = 0;
  }

  async deliverDue(stop: AbortSignal): Promise<void> {
    if (Date.now() < Math.max(this.dueAt, this.restingUntil)) return;
    this.dueAt = Infinity;
    try {
      for (const name of await this.outbox.pending(this.target.url)) {
        if (stop.aborted || Date.now() < this.restingUntil) return this.wake();
        const delivery = await this.outbox.read(name);
        const retryAt = delivery && (await this.deliver(delivery, stop));
        this.dueAt = Math.min(this.dueAt, retryAt ?? Infinity);
      }
    } catch (error) {
      this.wake();
      throw error;
    }
  }

  /** Gives the time at which to look at it again, unless it has been accepted. */
  private async deliver(delivery: Delivery, stop: AbortSignal): Promise<number | undefined> {
    const { event, attempts, dueAt } = delivery.value;
    if (Date.parse(dueAt) > Date.now()) return Date.parse(dueAt);
    const retryAt = Date.now() + pauseAfter(attempts, MAX_PAUSE_MS);
    if (!(await this.outbox.claim(delivery, retryAt))) return retryAt;
    const fault = await this.post(event, stop);
    this.count(fault ? 'failed' : 'delivered');
    this.failures = fault ? this.failures + 1 : 0;
    if (!fault) return void (await this.outbox.remove(delivery));
    if (this.failures >= MAX_FAILURES)
      this.restingUntil = Date.now() + pauseAfter(this.failures - MAX_FAILURES, MAX_REST_MS);
    // An address's path and query can hold a secret.
    this.log.warn(
      { event: event.id },
      `The webhook at ${new URL(this.target.url).origin} did not accept an event (${fault}). It will be sent again.`,
    );
    return retryAt;
  }

  /** Gives what went wrong. A redirect is not followed, since the operator did not set its address. */
  private async post(event: CloudEvent, stop: AbortSignal): Promise<string | undefined> {
    const body = JSON.stringify(event);
    const request = new AbortController();
    const abort = (): void => request.abort(new Error(`no answer within ${TIMEOUT_MS / 1000} s`));
    const deadline = setTimeout(abort, TIMEOUT_MS);
    stop.addEventListener('abort', abort);
    try {
      const reply = await fetch(this.target.url, {
        method: 'POST',
        body,
        headers: {
          'content-type': 'application/cloudevents+json',
          ...signedHeaders(event.id, body, this.target.secret),
        },
        redirect: 'manual',
        signal: request.signal,
      });
      await reply.body?.cancel();
      return reply.ok ? undefined : `status ${reply.status}`;
    } catch (error) {
      return (error as { cause?: { code?: string } }).cause?.code ?? messageOf(error);
    } finally {
      clearTimeout(deadline);
      stop.removeEventListener('abort', abort);
    }
  }
}
