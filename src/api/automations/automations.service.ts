import { Injectable } from '@nestjs/common';
import type { Attribution } from '../../common/attribution';
import { Conflict, InvalidInput, NotFound, quote } from '../../common/errors';
import type { Page, PageQuery } from '../../common/page';
import { datasetOf, requireRetrainable } from '../../jobs/automations/champion';
import { hasEnded, type Job } from '../../jobs/queue/job';
import { JobQueue } from '../../jobs/queue/job-queue';
import {
  automationSettingsSchema,
  nextRunOf,
  type Automation,
  type StoredAutomation,
} from '../../registry/automations/automation';
import { AutomationStore } from '../../registry/automations/automation-store';
import type { AutomationRun } from '../../registry/automations/run';
import { requireColumn } from '../../registry/datasets/columns';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import { EventLog } from '../../registry/events/event-log';
import { Registry } from '../../registry/models/registry';
import { findBlobs } from '../../storage/blob-sources';
import { BlobStore } from '../../storage/blob-store';
import { identify, type JobRequest } from '../jobs/job-request';
import type { SetAutomationDto } from './automations.dto';
import { SchedulerService } from './scheduler.service';
import { adviceIn } from '../../common/advice';

function describe(stored: StoredAutomation): Automation {
  const { model, settings, updatedAt, actor, checkedAt, run, handled, failures } = stored;
  return {
    ...{ model, ...settings!, updatedAt, actor, checkedAt },
    nextRunAt: nextRunOf(stored)?.toISOString(),
    lastRun: run,
    files: { handled: handled.length, failed: Object.keys(failures).length },
  };
}

function withAdvice(run: AutomationRun): AutomationRun {
  const ofFiles = run.files.flatMap(({ error, warnings }) => [error, ...warnings]);
  return { ...run, advice: adviceIn([run.error, run.training?.error, ...run.warnings, ...ofFiles]) };
}

@Injectable()
export class AutomationsService {
  constructor(
    private readonly automations: AutomationStore,
    private readonly registry: Registry,
    private readonly datasets: DatasetStore,
    private readonly events: EventLog,
    private readonly queue: JobQueue,
    private readonly scheduler: SchedulerService,
    private readonly store: BlobStore,
  ) {}

  async get(model: string): Promise<Automation> {
    await this.registry.requireIndex(model);
    return describe(await this.automations.require(model));
  }

  async set(model: string, { reason, ...body }: SetAutomationDto, actor: string): Promise<Automation> {
    await this.requireWorkable(model, body);
    const settings = automationSettingsSchema.parse(JSON.parse(JSON.stringify(body)));
    const stored = await this.automations.set(model, settings, actor);
    this.scheduler.follow(stored);
    await this.events.record({
      type: 'tipjar.automation.set',
      data: { actor, reason, model, automation: settings },
    });
    return describe(stored);
  }

  async delete(model: string, by: Attribution): Promise<void> {
    await this.get(model);
    const stored = await this.automations.set(model, undefined, by.actor);
    this.scheduler.follow(stored);
    if (stored.run)
      await this.queue.cancel(stored.run, 'The automation was deleted.').catch((error: unknown) => {
        if (!(error instanceof Conflict || error instanceof NotFound)) throw error;
      });
    await this.events.record({ type: 'tipjar.automation.deleted', data: { ...by, model } });
  }

  async start(model: string, request: JobRequest): Promise<Job> {
    await this.get(model);
    const [input, idempotency] = [{ model, trigger: 'request' as const }, identify(request, {}, null)];
    return this.queue.submit({ kind: 'automation', input, actor: request.actor, idempotency });
  }

  async listRuns(model: string, query: PageQuery): Promise<Page<AutomationRun>> {
    await this.registry.requireIndex(model);
    const { items, next } = await this.automations.listRuns(model, query);
    return { items: await Promise.all(items.map((run) => this.withEnd(run).then(withAdvice))), next };
  }

  /** A run that was cut short could not say so, but its job does. */
  private async withEnd(run: AutomationRun): Promise<AutomationRun> {
    if (run.finishedAt) return run;
    const job = await this.queue.get(run.id).catch((error: unknown) => {
      if (!(error instanceof NotFound)) throw error;
    });
    if (job && (!hasEnded(job) || job.state === 'succeeded')) return run;
    const state = job?.state === 'cancelled' ? 'cancelled' : 'failed';
    return { ...run, state, finishedAt: job?.finishedAt, error: job?.error?.message };
  }

  /** Finds now what would make every run fail. */
  private async requireWorkable(model: string, { watch, retrain }: SetAutomationDto): Promise<void> {
    const champion = await this.registry.requireVersion(model);
    await findBlobs(this.store, watch, 1);
    if (!retrain) return;
    requireRetrainable(champion);
    if (retrain.promote === 'if-better' && champion.split?.testFraction === 0)
      throw InvalidInput.about(
        'retrain.promote',
        'The champion was trained with no test rows, and "if-better" needs some to compare on. Use "always" or "never".',
      );
    const [name, field] = [retrain.windowColumn, 'retrain.windowColumn'];
    if (name === undefined) return;
    if (!retrain.window) throw InvalidInput.about(field, `"${field}" needs "retrain.window".`);
    const dataset = await datasetOf(champion, this.datasets);
    if (dataset && requireColumn(dataset, name, field).type !== 'datetime')
      throw InvalidInput.about(field, `${quote(name)} holds no dates, which a window needs.`);
  }
}
