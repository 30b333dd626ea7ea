import { readFile } from 'node:fs/promises';
import type { Database } from '../../data/tables/database';
import { gather, gatherScores } from '../../ml/frame';
import {
  checkAgainstMean,
  checkLiveRows,
  judgedRows,
  MIN_OUTCOMES,
  type JudgedRows,
  type LiveCheck,
} from '../../ml/monitoring/live-status';
import { toLossSpec } from '../../ml/task';
import { systematicSample } from '../../ml/validation/partition';
import type { StoredVersion } from '../models/version';
import { unpackTestScores } from '../models/version-files';
import type { JudgedVersion } from './joined-rows';
import type { LiveFigures } from './live-metrics';
import type { LogStore } from './log-store';

/** Of each side. With this many, chance is far smaller than any change that matters. */
export const MAX_CHECKED_ROWS = 100_000;

async function liveRows(database: Database, v: number): Promise<JudgedRows> {
  const rows = await database.rows<number[]>(
    `SELECT label, score, likelihood FROM rows WHERE v = ${v} AND label IS NOT NULL ORDER BY draw LIMIT ${MAX_CHECKED_ROWS}`,
  );
  const [labels, scores, likelihoods] = [0, 1, 2].map((column) =>
    Float64Array.from(rows, (row) => row[column]),
  );
  return { labels, scores, likelihoods };
}

async function testRows(version: JudgedVersion, path: string): Promise<JudgedRows> {
  const { labels, scores } = unpackTestScores(version, await readFile(path));
  const sample = systematicSample(labels.length, MAX_CHECKED_ROWS);
  return judgedRows(
    version.task,
    gather(labels, sample),
    gatherScores(scores, scores.length / labels.length, sample),
  );
}

/** Checks a version's rows in `joinLog`'s table against its test rows, if there are enough of both. */
export async function checkVersion(
  database: Database,
  version: JudgedVersion,
  { v, outcomes, coverage }: LiveFigures,
): Promise<LiveCheck[] | undefined> {
  if (outcomes < MIN_OUTCOMES || !version.test) return undefined;
  return checkRows(version, await liveRows(database, v), coverage);
}

export async function toJudged(manifest: StoredVersion, logs: LogStore): Promise<JudgedVersion> {
  const { version, task, classes, threshold, interval: level, metrics } = manifest;
  return {
    ...{ version, task, classes, threshold },
    loss: toLossSpec(manifest),
    interval: level && metrics.interval ? { level, coverage: metrics.interval.coverage } : undefined,
    test: metrics.test,
    testScoresPath: await logs.localTestScores(manifest),
  };
}

/** `coverage` is the share of the rows inside their interval. Undefined for a version that was never tested. */
export async function checkRows(
  version: JudgedVersion,
  live: JudgedRows,
  coverage?: number,
): Promise<LiveCheck[] | undefined> {
  const { test: tested, testScoresPath, interval } = version;
  if (!tested) return undefined;
  if (testScoresPath === undefined) {
    const meanLoss = version.loss ? tested.deviance : (tested.logLoss ?? (tested.rmse ?? NaN) ** 2);
    if (!Number.isFinite(meanLoss)) return undefined;
    return checkAgainstMean(version, live, {
      meanLoss: meanLoss!,
      rows: Math.min(tested.rows, MAX_CHECKED_ROWS),
    });
  }
  const test = await testRows(version, testScoresPath);
  const covered =
    interval && coverage !== undefined
      ? {
          level: interval.level,
          live: { share: coverage, rows: live.labels.length },
          test: { share: interval.coverage, rows: test.labels.length },
        }
      : undefined;
  return checkLiveRows(version, live, test, covered);
}
