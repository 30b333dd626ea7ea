import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { Inject, Injectable } from '@nestjs/common';
import { builtFile } from '../../common/package-info';
import { batchTaskLimits, TaskRunner } from '../../common/processes/task-runner';
import type { Settings } from '../../common/settings';
import type { DatabaseOptions } from '../../data/tables/database';
import { databaseShareOf } from '../../data/tables/read-limits';
import { JobQueue } from '../../jobs/queue/job-queue';
import { LogStore } from '../../registry/logs/log-store';
import { SETTINGS } from '../core/tokens';
import type { LogTask, PerformanceResult, PerformanceTask, VersionsTask } from './log-process';

type TaskOf<Kind, Task = LogTask> = Task extends { kind: Kind } ? Omit<Task, keyof DatabaseOptions> : never;
type WriteTask = TaskOf<'predictions' | 'merge'>;
type ReadTask = TaskOf<'performance' | 'versions'>;

/** What DuckDB may hold before it spills to disk. */
const BUFFER_BYTES = 2 ** 29;
const never = new AbortController().signal;

/** The log's work in DuckDB, which is done in child processes. Writing has its own, so that it waits for no reader. */
@Injectable()
export class LogTasksService {
  private readonly writer: TaskRunner<LogTask, string[] | undefined>;
  private readonly readers: TaskRunner<LogTask, PerformanceResult | string[]>;
  private readonly bufferBytes: number;

  constructor(
    private readonly logs: LogStore,
    private readonly queue: JobQueue,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {
    this.bufferBytes = Math.min(BUFFER_BYTES, databaseShareOf(settings.limits));
    const entry = builtFile('api', 'log', 'log-process.js');
    this.writer = new TaskRunner(entry, {
      ...batchTaskLimits(settings.limits),
      concurrency: 1,
      waiting: Infinity,
    });
    this.readers = new TaskRunner(entry, { ...batchTaskLimits(settings.limits), concurrency: 1 });
  }

  /** Makes a Parquet file and stores it under `name`. A merge gives the paths that it took, and stores nothing if that is one. */
  write(name: string, task: WriteTask, lines?: () => Buffer): Promise<string[] | undefined> {
    return this.withScratch(async (scratch) => {
      const merged = await this.writer.run(
        { ...task, scratch, threads: 1, memoryBytes: this.bufferBytes },
        never,
        {
          input: lines,
        },
      );
      if (merged?.length !== 1) await this.logs.add(name, join(scratch, 'output'));
      return merged;
    });
  }

  measure(task: PerformanceTask, signal: AbortSignal = never): Promise<PerformanceResult> {
    return this.read({ kind: 'performance', ...task }, signal) as Promise<PerformanceResult>;
  }

  /** The versions that have logged rows. */
  versions(task: VersionsTask, signal: AbortSignal = never): Promise<string[]> {
    return this.read({ kind: 'versions', ...task }, signal) as Promise<string[]>;
  }

  close(): void {
    this.writer.close();
    this.readers.close();
  }

  private read(task: ReadTask, signal: AbortSignal): Promise<PerformanceResult | string[]> {
    const { threads } = this.settings;
    return this.withScratch((scratch) =>
      this.readers.run({ ...task, scratch, threads, memoryBytes: this.bufferBytes }, signal),
    );
  }

  private async withScratch<Result>(use: (scratch: string) => Promise<Result>): Promise<Result> {
    const scratch = await this.queue.newUploadFolder();
    return use(scratch).finally(() => rm(scratch, { recursive: true, force: true }));
  }
}
