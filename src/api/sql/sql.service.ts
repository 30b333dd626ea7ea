import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { builtFile } from '../../common/package-info';
import { queryTaskLimits, TaskRunner } from '../../common/processes/task-runner';
import type { Settings } from '../../common/settings';
import type { Answer, AnswerFormat } from '../../data/sql/answer';
import type { QueryTask } from '../../data/sql/run-query';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import { SETTINGS } from '../core/tokens';

@Injectable()
export class SqlService implements OnApplicationShutdown {
  private readonly runner: TaskRunner<QueryTask, Answer>;

  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly datasets: DatasetStore,
  ) {
    this.runner = new TaskRunner(
      builtFile('data', 'sql', 'query-process.js'),
      queryTaskLimits(settings.limits),
    );
  }

  async run(dataset: string, sql: string, format: AnswerFormat, signal: AbortSignal): Promise<Answer> {
    const { threads, limits } = this.settings;
    const stored = await this.datasets.require(dataset);
    const prepare = (): Promise<string> => this.datasets.localFile(stored);
    const source = { file: await prepare(), threads, memoryBytes: limits.queryMemoryBytes };
    return this.runner.run(
      { source, sql, format, limits: { rows: limits.queryRows, bytes: limits.bodyBytes } },
      signal,
      { prepare },
    );
  }

  onApplicationShutdown(): void {
    this.runner.close();
  }
}
