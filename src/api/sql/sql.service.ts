import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import { builtFile } from '../../common/package-info';
import { Runtime } from '../http/runtime';
import type { Answer, AnswerFormat } from '../../data/sql/answer';
import { ProcessPool } from '../../common/processes/task-runner';
import type { QueryTask } from '../../data/sql/run-query';

@Injectable()
export class QueriesService implements OnApplicationShutdown {
  private readonly pool: ProcessPool<QueryTask, Answer>;

  constructor(
    private readonly runtime: Runtime,
    private readonly datasets: DatasetStore,
  ) {
    this.pool = new ProcessPool(builtFile('data', 'sql', 'query-process.js'), runtime.settings.limits);
  }

  async run(dataset: string, sql: string, format: AnswerFormat, signal: AbortSignal): Promise<Answer> {
    const { threads, limits } = this.runtime.settings;
    const file = await this.datasets.localFile(await this.datasets.require(dataset));
    const source = { file, threads, memoryBytes: limits.queryMemoryBytes };
    return this.pool.run(
      { source, sql, format, limits: { rows: limits.queryRows, bytes: limits.bodyBytes } },
      signal,
    );
  }

  onApplicationShutdown(): void {
    this.pool.close();
  }
}
