import { mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { builtFile } from '../../common/package-info';
import { batchTaskLimits, TaskRunner } from '../../common/processes/task-runner';
import type { Settings } from '../../common/settings';
import type { ReadOptions } from '../../data/tables/read-options';
import { JobQueue } from '../../jobs/queue/job-queue';
import { LogStore } from '../../registry/logs/log-store';
import { SETTINGS } from '../core/tokens';
import { RequestBody } from '../http/request-body';
import { LoadedVersion } from '../models/loaded-version';
import { ServedModels } from '../models/served-models';
import { LiveMonitorService } from './live-monitor.service';
import type { OutcomesResult, OutcomesTask } from './outcomes-process';
import type { OutcomesReceipt } from './performance.dto';

@Injectable()
export class OutcomesService implements OnApplicationShutdown {
  private readonly runner: TaskRunner<OutcomesTask, OutcomesResult>;
  private lastTime = 0;

  constructor(
    private readonly served: ServedModels,
    private readonly logs: LogStore,
    private readonly monitor: LiveMonitorService,
    private readonly queue: JobQueue,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {
    this.runner = new TaskRunner(
      builtFile('api', 'performance', 'outcomes-process.js'),
      batchTaskLimits(settings.limits),
    );
  }

  /** They are in storage when it returns. They are for the first model, and for each other that exists and that they say enough for. */
  async record(
    names: string[],
    options: ReadOptions,
    body: RequestBody,
    signal: AbortSignal,
  ): Promise<OutcomesReceipt> {
    const { limits, predictionLog } = this.settings;
    this.runner.requireCapacity();
    const versions = await this.versionsFor(names);
    const targets = versions.map(({ model: { file } }) => {
      const { recipe, task, target, classes, notations } = file;
      return { recipe, task, target, classes, notations };
    });
    const request = { isJson: body.isJson, contentType: body.contentType, options: { ...options } };
    const scratch = await this.queue.newUploadFolder();
    try {
      const bytes = await body.rows(() => mkdtemp(join(scratch, 'body-')));
      const time = (this.lastTime = Math.max(Date.now(), this.lastTime + 1));
      const { accepted, skipped, notices } = await this.runner.run(
        { request, targets, limits, scratch, time },
        signal,
        { heldBytes: bytes.length, input: () => bytes },
      );
      const models = versions.map(({ manifest }) => manifest.model);
      for (const [i, model] of models.entries()) {
        if (accepted[i] === 0) continue;
        await this.logs.add(this.logs.newName('outcomes', model), join(scratch, String(i)));
        this.monitor.notice(model);
      }
      const warnings = [...notices];
      if (skipped > 0) warnings.push(`${skipped} rows have no value, and were skipped.`);
      if (!predictionLog.enabled)
        warnings.push(
          'The prediction log is off here, so these outcomes may find no predictions. Set TIPJAR_PREDICTION_LOG=true.',
        );
      return {
        models: models.filter((_, i) => i === 0 || accepted[i] > 0),
        accepted: accepted[0],
        skipped,
        warnings,
      };
    } finally {
      await rm(scratch, { recursive: true, force: true });
    }
  }

  onApplicationShutdown(): void {
    this.runner.close();
  }

  private async versionsFor([name, ...others]: string[]): Promise<LoadedVersion[]> {
    const { primary } = await this.served.require(name);
    const found = await Promise.all(others.map((other) => this.served.require(other).catch(() => undefined)));
    const sharesRecipe = ({ manifest }: LoadedVersion): boolean =>
      manifest.recipe === 'taxi' && primary.manifest.recipe === 'taxi';
    return [primary, ...found.flatMap((serving) => serving?.primary ?? []).filter(sharesRecipe)];
  }
}
