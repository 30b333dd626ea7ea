import { join } from 'node:path';
import { quote, Unprocessable } from '../../common/errors';
import { openDatabase, type Database, type DatabaseOptions } from '../../data/tables/database';
import type { SourceFile } from '../../data/tables/source-file';
import { identifier, parquetRelation } from '../../data/tables/sql';
import { addDuration } from '../../ml/series/duration';
import { findColumn } from '../../registry/datasets/columns';
import type { StoredDataset } from '../../registry/datasets/dataset';
import { copyToParquet } from '../../registry/logs/log-files';

/** The rows within an ISO 8601 duration of the latest. */
export interface RowWindow {
  /** A date, or a year, a month and a day. */
  columns: string[];
  duration: string;
}

export const BEFORE_WINDOW = 'before the window';

function secondsSql({ columns }: RowWindow): string {
  const names = columns.map(identifier);
  return `epoch(${names.length === 1 ? names[0] : `TRY(make_date(${names.map((name) => `${name}::INTEGER`).join(', ')}))`})`;
}

/** A time past Tukey's far fence is taken for a slip, as the year 2088 is in a file of 2019. */
async function endOf(database: Database, path: string, seconds: string): Promise<number | null> {
  const [[end]] = await database.rows<[number | null]>(`
    WITH times AS (SELECT ${seconds} AS time FROM ${parquetRelation(path)}),
      spread AS (SELECT quantile_disc(time, [0.25, 0.75]) AS q FROM times)
    SELECT max(time) FROM times, spread WHERE time <= q[2] + 3 * (q[2] - q[1])`);
  return end;
}

/**
 * Cuts each dataset's file down to the window, and gives undefined for one that lies before it. Rows with no time stay
 * with their file. A file from the future does not move the window, unless all are.
 */
export async function cutToWindow(
  datasets: StoredDataset[],
  files: SourceFile[],
  window: RowWindow,
  options: DatabaseOptions,
): Promise<{ files: (SourceFile | undefined)[]; dropped: number }> {
  const type = window.columns.length === 1 ? 'datetime' : 'number';
  const isTimed = (dataset: StoredDataset): boolean =>
    window.columns.every((name) => findColumn(dataset, name)?.type === type);
  const seconds = secondsSql(window);
  const database = await openDatabase(options);
  try {
    const ends = [];
    for (const [i, { path }] of files.entries())
      ends.push(isTimed(datasets[i]) ? await endOf(database, path, seconds) : null);
    const known = ends.filter((end) => end !== null);
    if (known.length === 0)
      throw new Unprocessable(
        `No dataset has dates in ${quote(window.columns[0])}. Name another in "retrain.windowColumn".`,
      );
    const past = known.filter((end) => end < Date.now() / 1000 + 86_400);
    const start = addDuration(Math.max(...(past.length > 0 ? past : known)), window.duration, -1);

    const kept: (SourceFile | undefined)[] = [...files];
    let dropped = 0;
    for (const [i, file] of files.entries()) {
      const end = ends[i];
      if (end === null) continue;
      const rows = parquetRelation(file.path);
      const [[early]] = await database.rows<[bigint]>(
        `SELECT count(*) FROM ${rows} WHERE ${seconds} <= ${start}`,
      );
      dropped += end <= start ? datasets[i].rows.kept : Number(early);
      if (early === 0n) continue;
      const path = join(options.scratch, `window-${i}.parquet`);
      if (end > start)
        await copyToParquet(database, `FROM ${rows} WHERE coalesce(${seconds} > ${start}, true)`, path);
      kept[i] = end > start ? { ...file, path } : undefined;
    }
    return { files: kept, dropped };
  } finally {
    database.close();
  }
}
