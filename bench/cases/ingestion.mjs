import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { version } from '@duckdb/node-api';
import { literal } from '../../dist/data/tables/sql.js';
import { atMost, figure, median, secondsOf, spread, takeTurns } from '../harness/compare.mjs';
import { ingest, resample, sourceFile, tripFiles, withDatabase } from '../harness/files.mjs';

const BYTES = 1e9;
const TRIAL_ROWS = 100_000;

/** tipjar also cleans the rows, derives columns and profiles the result. DuckDB only copies. */
export default async function* ingestion(settings) {
  const { name, paths } = await tripFiles('2019-yellow', settings);
  const [csv, copy] = ['trips.csv', 'copy.parquet'].map((file) => join(settings.scratch, file));
  await resample(paths, TRIAL_ROWS, csv, settings);
  const rows = Math.ceil((TRIAL_ROWS * BYTES) / (await stat(csv)).size);
  await resample(paths, rows, csv, settings);

  let summary;
  const ours = async () => ({ summary } = await ingest('taxi', [sourceFile(csv)], settings));
  const theirs = () =>
    withDatabase(settings, (database) =>
      database.run(`COPY (FROM read_csv(${literal(csv)})) TO ${literal(copy)}`),
    );
  const [own, peer] = await takeTurns([() => secondsOf(ours), () => secondsOf(theirs)], settings.runs);
  yield {
    title: `Ingesting a CSV of ${((await stat(csv)).size / 1e9).toFixed(2)} GB: ${figure(rows)} rows resampled from ${name}, ${settings.threads} threads`,
    table: [
      ['', 'Median, s', 'Range, s'],
      ['tipjar', ...spread(own)],
      [`DuckDB ${version()}, COPY to Parquet`, ...spread(peer)],
    ],
    verdicts: [atMost(median(own) / median(peer), 2, "the time of DuckDB's copy")],
    fault: summary.rows.read !== rows && `tipjar read ${summary.rows.read} rows`,
  };
}
