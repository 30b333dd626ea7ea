import { open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { Inject, Injectable, StreamableFile, type OnApplicationShutdown } from '@nestjs/common';
import { builtFile } from '../../common/package-info';
import { queryTaskLimits, TaskRunner } from '../../common/processes/task-runner';
import type { Settings } from '../../common/settings';
import type { CopyTask } from '../../data/sql/copy-query';
import { csvQuery } from '../../data/sql/csv-query';
import { JobQueue } from '../../jobs/queue/job-queue';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import { SETTINGS } from '../core/tokens';
import type { DownloadFormat } from './datasets.dto';

const CSV_SECONDS = 1800;
const mediaTypes = { csv: 'text/csv; charset=utf-8', parquet: 'application/vnd.apache.parquet' };

/** The file is open once this returns, so it may then be removed. */
async function streamFile(path: string, name: string, format: DownloadFormat): Promise<StreamableFile> {
  const file = await open(path);
  const { size: length } = await file.stat();
  const disposition = `attachment; filename="${name}.${format}"`;
  return new StreamableFile(file.createReadStream(), { type: mediaTypes[format], disposition, length });
}

@Injectable()
export class DownloadsService implements OnApplicationShutdown {
  private readonly runner: TaskRunner<CopyTask, number>;

  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly datasets: DatasetStore,
    private readonly queue: JobQueue,
  ) {
    this.runner = new TaskRunner(builtFile('data', 'sql', 'copy-process.js'), {
      ...queryTaskLimits(settings.limits),
      seconds: CSV_SECONDS,
      tooSlow: `Writing the CSV took more than ${CSV_SECONDS} s. Ask for ?format=parquet.`,
      tooLarge: 'Writing the CSV needed more than TIPJAR_MAX_QUERY_MEMORY. Ask for ?format=parquet.',
    });
  }

  async download(name: string, format: DownloadFormat, signal: AbortSignal): Promise<StreamableFile> {
    const dataset = await this.datasets.require(name);
    const file = await this.datasets.localFile(dataset);
    if (format === 'parquet') return streamFile(file, name, format);
    const { threads, limits } = this.settings;
    const folder = await this.queue.newUploadFolder();
    try {
      const source = {
        file,
        threads,
        memoryBytes: limits.queryMemoryBytes,
        output: join(folder, 'rows.csv'),
      };
      const sql = csvQuery(dataset.columns);
      await this.runner.run({ source, sql, format }, signal, {
        prepare: () => this.datasets.localFile(dataset),
      });
      return await streamFile(source.output, name, format);
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  }

  onApplicationShutdown(): void {
    this.runner.close();
  }
}
