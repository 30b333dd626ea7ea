import { Unprocessable } from '../../common/errors';
import { openDatabase } from '../../data/tables/database';
import { readLimitsOf } from '../../data/tables/read-limits';
import { identifier } from '../../data/tables/sql';
import type { ModelFile } from '../../model/model-file';
import { outcomesRelation } from '../../registry/logs/joined-rows';
import { copyToParquet, INPUT_PREFIX, OUTCOME_ORDER, parquetFiles } from '../../registry/logs/log-files';
import { LogStore } from '../../registry/logs/log-store';
import { Registry } from '../../registry/models/registry';
import type { JobContext } from '../queue/job-context';

export interface LogSource {
  model: string;
  /** The version whose target, recipe and notations the dataset takes. */
  version: string;
}

/**
 * Writes a model's logged inputs that have an outcome to a Parquet file, in the order of their predictions, with the
 * outcome under the target's name. Ids, times and answers are left out, so that none can become a feature.
 */
export async function writeLoggedRows(
  { model, version }: LogSource,
  path: string,
  context: JobContext,
): Promise<ModelFile> {
  const { settings, scratch } = context;
  const registry = new Registry(context);
  const file = await registry.files.model(await registry.requireVersion(model, version));
  const paths = await new LogStore(context).localFiles(model);
  const nothing = new Unprocessable(
    `No logged prediction of "${model}" has an outcome yet. Send some to POST /v1/models/${model}/outcomes.`,
  );
  if (paths.predictions.length === 0) throw nothing;
  const database = await openDatabase({
    threads: settings.threads,
    memoryBytes: readLimitsOf(settings).memoryBytes,
    scratch,
  });
  try {
    // Of an id's rows, the latest that answered a caller.
    await database.run(`
      CREATE TABLE joined AS
      SELECT logged.*, outcome
      FROM ${parquetFiles(paths.predictions)} AS logged
      JOIN (SELECT prediction_id, arg_max(outcome, ${OUTCOME_ORDER}) AS outcome FROM ${outcomesRelation(paths)} GROUP BY ALL) USING (prediction_id)
      QUALIFY row_number() OVER (PARTITION BY prediction_id ORDER BY shadow, time DESC) = 1`);
    const filled = await database.connection.runAndReadAll('SELECT count(COLUMNS(*)) FROM joined');
    const inputs = filled
      .columnNames()
      .filter((name, i) => name.startsWith(INPUT_PREFIX) && filled.value(i, 0) !== 0n);
    if (inputs.length === 0) throw nothing;
    const columns = inputs.map(
      (name) => `${identifier(name)} AS ${identifier(name.slice(INPUT_PREFIX.length))}`,
    );
    const outcome = file.classes ? 'outcome' : 'TRY_CAST(outcome AS DOUBLE)';
    await copyToParquet(
      database,
      `SELECT ${columns.join(', ')}, ${outcome} AS ${identifier(file.target)} FROM joined ORDER BY time, prediction_id`,
      path,
    );
    return file;
  } finally {
    database.close();
  }
}
