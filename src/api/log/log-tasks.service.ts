import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { Inject, Injectable } from '@nestjs/common';
import { builtFile } from '../../common/package-info';
import { batchTaskLimits, TaskRunner } from '../../common/processes/task-runner';
import type { Settings } from '../../common/settings';
import type { DatabaseOptions } from '../../data/tables/database';
import { JobQueue } from '../../jobs/queue/job-queue';
import { LogStore } from '../../registry/logs/log-store';
import { SETTINGS } from '../core/tokens';
import type { LogTask, PerformanceResult, PerformanceTask } from './log-process';

type WriteTask =
  Exclude<LogTask, { kind: 'performance' }> extends infer Task
    ? Task extends unknown
      ? Omit<Task, keyof DatabaseOptions>
      : never
    : never;

/** What DuckDB may hold before it spills to disk. */
const BUFFER_BYTES = 2 ** 29;
const never = new AbortController().signal;

/** The log's work in DuckDB, which is done in child processes. Writing has its own, so that it waits for no reader. */
@Injectable()
export class LogTasksService {
  private readonly writer: TaskRunner<LogTask, undefined>;
  private readonly readers: TaskRunner<LogTask, PerformanceResult>;

  constructor(
    private readonly logs: LogStore,
    private readonly queue: JobQueue,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {
    const entry = builtFile('api', 'log', 'log-process.js');
    this.writer = new TaskRunner(entry, {
      ...batchTaskLimits(settings.limits),
      concurrency: 1,
      waiting: Infinity,
    });
    this.readers = new TaskRunner(entry, { ...batchTaskLimits(settings.limits), concurrency: 1 });
  }

  /** Makes a Parquet file and stores it under `name`. */
  write(name: string, task: WriteTask, lines?: () => Buffer): Promise<void> {
    return this.withScratch(async (scratch) => {
      await this.writer.run({ ...task, scratch, threads: 1, memoryBytes: BUFFER_BYTES }, never, {
        input: lines,
      });
      await this.logs.add(name, join(scratch, 'output'));
    });
  }

  measure(task: PerformanceTask, signal: AbortSignal = never): Promise<PerformanceResult> {
    const { threads } = this.settings;
    return this.withScratch((scratch) =>
      this.readers.run({ kind: 'performance', ...task, scratch, threads, memoryBytes: BUFFER_BYTES }, signal),
    );
  }

  close(): void {
    this.writer.close();
    this.readers.close();
  }

  private async withScratch<Result>(use: (scratch: string) => Promise<Result>): Promise<Result> {
    const scratch = await this.queue.newUploadFolder();
    return use(scratch).finally(() => rm(scratch, { recursive: true, force: true }));
  }
}
