import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { serveTasks } from '../../common/processes/serve-tasks';
import { openDatabase, type Database, type DatabaseOptions } from '../../data/tables/database';
import type { ModelComparison } from '../../ml/metrics/compare-models';
import type { LiveCheck } from '../../ml/monitoring/live-status';
import type { LoggedInput } from '../../model/prediction-log';
import { filesLikeFirst } from '../../registry/logs/input-types';
import {
  joinLog,
  loggedVersions,
  type JudgedVersion,
  type LogPaths,
  type Unmatched,
  type Window,
} from '../../registry/logs/joined-rows';
import { checkVersion } from '../../registry/logs/live-checks';
import { liveFigures, type LiveFigures } from '../../registry/logs/live-metrics';
import { copyToParquet, parquetFiles, predictionsSelect } from '../../registry/logs/log-files';
import { compareOnLiveRows } from '../../registry/logs/paired-rows';

/** Each writes its Parquet file to `scratch/output`. */
interface WriteTasks {
  /** From the input `lines`. */
  predictions: { version: string; inputs: LoggedInput[]; longestLine: number };
  /** It gives the paths that it took. */
  merge: { paths: string[] };
}

export interface PerformanceTask {
  paths: LogPaths;
  versions: JudgedVersion[];
  window: Window;
  /** The places of a roll-out's two versions. */
  pair?: number[];
}

export interface PerformanceResult {
  figures: (LiveFigures & { checks?: LiveCheck[] })[];
  unmatched: Unmatched;
  comparison?: ModelComparison;
}

export type VersionsTask = Pick<PerformanceTask, 'paths' | 'window'>;

export type LogTask = DatabaseOptions &
  (
    | ({ kind: 'predictions' } & WriteTasks['predictions'])
    | ({ kind: 'merge' } & WriteTasks['merge'])
    | ({ kind: 'performance' } & PerformanceTask)
    | ({ kind: 'versions' } & VersionsTask)
  );

async function measureLog(
  database: Database,
  task: PerformanceTask & DatabaseOptions,
): Promise<PerformanceResult> {
  const { paths, versions, window, pair } = task;
  const unmatched = await joinLog(database, task);
  const isEmpty = paths.predictions.length === 0;
  const figures: PerformanceResult['figures'] = isEmpty ? [] : await liveFigures(database, versions);
  for (const whole of figures.filter(({ day }) => day === undefined))
    whole.checks = await checkVersion(database, versions[whole.v], whole);
  return {
    figures,
    unmatched,
    comparison:
      pair && !isEmpty
        ? await compareOnLiveRows(
            database,
            paths,
            pair.map((v) => versions[v]),
            window,
          )
        : undefined,
  };
}

serveTasks(async (task: LogTask, io): Promise<PerformanceResult | string[] | undefined> => {
  const [spool, output] = ['spool', 'output'].map((name) => join(task.scratch, name));
  const database = await openDatabase(task);
  try {
    if (task.kind === 'performance') return await measureLog(database, task);
    if (task.kind === 'versions') return await loggedVersions(database, task.paths, task.window);
    if (task.kind === 'merge') {
      const paths = await filesLikeFirst(database, task.paths);
      await copyToParquet(database, `FROM ${parquetFiles(paths)}`, output);
      return paths;
    }
    await writeFile(spool, await io.read('lines'));
    const select = predictionsSelect(spool, task.longestLine, task.version, task.inputs);
    await copyToParquet(database, select, output);
    return undefined;
  } finally {
    database.close();
  }
});
