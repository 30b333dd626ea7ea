import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { TooLarge, Unprocessable } from '../../common/errors';
import { builtFile } from '../../common/package-info';
import { queryTaskLimits, TaskRunner } from '../../common/processes/task-runner';
import type { CopyTask } from '../../data/sql/copy-query';
import type { SourceFile } from '../../data/tables/source-file';
import type { StoredDataset } from '../../registry/datasets/dataset';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import type { JobContext } from '../queue/job-context';

export interface QuerySource {
  dataset: StoredDataset;
  sql: string;
}

/** A query's rows as a Parquet file. It runs where any query does: in a process with no secrets, and within its limits. */
export async function writeQueryRows(
  { dataset, sql }: QuerySource,
  context: Pick<JobContext, 'store' | 'settings' | 'scratch' | 'progress'>,
): Promise<SourceFile> {
  const { threads, limits } = context.settings;
  await context.progress(0, 'Running the query');
  const file = await new DatasetStore(context).localFile(dataset);
  const output = join(context.scratch, 'query.parquet');
  const source = { file, threads, memoryBytes: limits.queryMemoryBytes, output };
  const runner = new TaskRunner<CopyTask, number>(
    builtFile('data', 'sql', 'copy-process.js'),
    queryTaskLimits(limits),
  );
  const rows = await runner
    .run({ source, sql, format: 'parquet' }, new AbortController().signal)
    .finally(() => runner.close());
  if (rows === 0) throw new Unprocessable('The query gives no rows, and a dataset needs some. Widen it.');
  if ((await stat(output)).size > limits.unpackedBytes) {
    throw new TooLarge(
      `The query's rows take more than ${limits.unpackedBytes} bytes (TIPJAR_MAX_UNPACKED).`,
    );
  }
  return { path: output, name: `the query on ${dataset.name}` };
}
