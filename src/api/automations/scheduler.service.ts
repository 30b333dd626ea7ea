import { Inject, Injectable } from '@nestjs/common';
import type { Logger } from 'pino';
import { AUTOMATION_ACTOR } from '../../common/attribution';
import { NotFound, TipjarError, Unavailable } from '../../common/errors';
import { repeat } from '../../common/repeat';
import type { Settings } from '../../common/settings';
import { hasWork } from '../../jobs/automations/automation.job';
import { logFailure } from '../../jobs/queue/instance';
import { hasEnded } from '../../jobs/queue/job';
import { JobQueue } from '../../jobs/queue/job-queue';
import { nextRunOf, type StoredAutomation } from '../../registry/automations/automation';
import { AutomationStore } from '../../registry/automations/automation-store';
import { BlobStore } from '../../storage/blob-store';
import { LOGGER, SETTINGS } from '../core/tokens';

const TICK_MS = 500;
/** The replica that is told of a change follows it at once. The others only stand in for it. */
const POLL_MS = 20_000;
const [BUSY_PAUSE_MS, FAILURE_PAUSE_MS] = [2000, 10_000];

/** Starts the runs that are due. Every replica does, and a time of the schedule gives one job whichever is first. */
@Injectable()
export class SchedulerService {
  private readonly dueAt = new Map<string, number>();
  private etags = new Map<string, string>();
  private isStale = true;

  constructor(
    private readonly automations: AutomationStore,
    private readonly queue: JobQueue,
    private readonly store: BlobStore,
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(LOGGER) private readonly log: Logger,
  ) {}

  start(stop: AbortSignal): void {
    const onError = logFailure(this.log, 'follow the automations');
    void repeat(() => this.poll(), { pauseMs: POLL_MS, stop, onError });
    void repeat(() => this.tick(stop), { pauseMs: TICK_MS, stop, onError });
  }

  follow(automation: StoredAutomation): void {
    this.dueAt.set(automation.model, nextRunOf(automation)?.getTime() ?? Infinity);
  }

  private async poll(): Promise<void> {
    if ((await this.automations.marker.poll()) !== 'unchanged') this.isStale = true;
    if (!this.isStale) return;
    const etags = await this.automations.list();
    for (const [model, etag] of etags) if (etag !== this.etags.get(model)) this.dueAt.set(model, 0);
    [this.etags, this.isStale] = [etags, false];
  }

  private async tick(stop: AbortSignal): Promise<void> {
    for (const [model, dueAt] of this.dueAt) {
      if (dueAt > Date.now() || stop.aborted) continue;
      await this.runIfDue(model).catch((error: unknown) => {
        this.dueAt.set(model, Date.now() + FAILURE_PAUSE_MS);
        if (error instanceof NotFound) this.dueAt.delete(model);
        else logFailure(this.log, `start the automation of "${model}"`)(error);
      });
    }
  }

  /** However many times were missed, they give one run. A time with nothing to do gives none. */
  private async runIfDue(model: string): Promise<void> {
    const automation = await this.automations.require(model);
    const [due, now] = [nextRunOf(automation), new Date()];
    if (!due || due > now) return this.follow(automation);
    for (const id of new Set([automation.run, automation.scheduled]))
      if (id && (await this.isOpen(id))) return void this.dueAt.set(model, Date.now() + BUSY_PAUSE_MS);
    // A run reports what is wrong where the user looks.
    const isNeeded = await hasWork(automation, { store: this.store, settings: this.settings }).catch(
      (error: unknown) => {
        if (error instanceof Unavailable || !(error instanceof TipjarError)) throw error;
        return true;
      },
    );
    const job = isNeeded
      ? await this.queue.submit({
          kind: 'automation',
          input: { model, trigger: 'schedule' },
          actor: AUTOMATION_ACTOR,
          idempotency: { key: `automation ${automation.id} ${due.toISOString()}`, fingerprint: model },
        })
      : undefined;
    const checkedAt = now.toISOString();
    this.follow(
      await this.automations.update(model, (stored) =>
        stored.checkedAt === automation.checkedAt ? { ...stored, checkedAt, scheduled: job?.id } : stored,
      ),
    );
  }

  private async isOpen(id: string): Promise<boolean> {
    try {
      return !hasEnded(await this.queue.get(id));
    } catch (error) {
      if (error instanceof NotFound) return false;
      throw error;
    }
  }
}
