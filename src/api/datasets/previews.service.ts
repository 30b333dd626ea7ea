import { rm } from 'node:fs/promises';
import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { builtFile } from '../../common/package-info';
import { batchTaskLimits, TaskRunner } from '../../common/processes/task-runner';
import { CallerLeft } from '../../common/semaphore';
import type { Settings } from '../../common/settings';
import { databaseShareOf, readLimitsOf } from '../../data/tables/read-limits';
import { fetchOrigin } from '../../jobs/datasets/origin';
import { JobQueue } from '../../jobs/queue/job-queue';
import { BlobStore } from '../../storage/blob-store';
import { SETTINGS } from '../core/tokens';
import type { RequestBody } from '../http/request-body';
import { receiveUpload } from '../jobs/upload';
import { ServedModels } from '../models/served-models';
import { datasetOptionsOf, type PreviewQuery } from './datasets.dto';
import { DatasetsService } from './datasets.service';
import type { Preview } from './preview';
import type { PreviewTask } from './preview-process';

/** Reads a dataset in a child process, and not in a job, so that it waits for no training and leaves nothing in storage. */
@Injectable()
export class PreviewsService implements OnApplicationShutdown {
  private readonly runner: TaskRunner<PreviewTask, Preview>;

  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly datasets: DatasetsService,
    private readonly served: ServedModels,
    private readonly store: BlobStore,
    private readonly queue: JobQueue,
  ) {
    this.runner = new TaskRunner(
      builtFile('api', 'datasets', 'preview-process.js'),
      batchTaskLimits(settings.limits),
    );
  }

  async preview(query: PreviewQuery, body: RequestBody, signal: AbortSignal): Promise<Preview> {
    const { settings, store } = this;
    const options = datasetOptionsOf(query);
    this.runner.requireCapacity();
    const scratch = await this.queue.newUploadFolder();
    try {
      const upload = await receiveUpload(body, scratch, settings.limits);
      const asked = await this.datasets.resolve(upload, options);
      const origin = await fetchOrigin(asked, {
        files: upload.files,
        scratch,
        store,
        settings,
        progress: () => (signal.aborted ? Promise.reject(new CallerLeft()) : Promise.resolve()),
        loadModel: async ({ model, version }) =>
          (await this.served.require(model, version)).primary.model.file,
      });
      const limits = {
        ...readLimitsOf(settings),
        memoryBytes: Math.min(settings.limits.batchMemoryBytes / 2, databaseShareOf(settings.limits)),
      };
      return await this.runner.run({ origin, asked, scratch, threads: settings.threads, limits }, signal);
    } finally {
      await rm(scratch, { recursive: true, force: true });
    }
  }

  onApplicationShutdown(): void {
    this.runner.close();
  }
}
