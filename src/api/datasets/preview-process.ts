import { join } from 'node:path';
import { serveTasks } from '../../common/processes/serve-tasks';
import type { IngestRequest } from '../../data/ingestion/recipe';
import type { ColumnProfile } from '../../data/ingestion/summary';
import { requireRowRules } from '../../data/recipes/rules';
import { openDatabase, type DatabaseOptions } from '../../data/tables/database';
import { formatTypes } from '../../data/tables/declared-types';
import { identifier, parquetRelation } from '../../data/tables/sql';
import type { Origin } from '../../jobs/datasets/origin';
import { readDataset, type DatasetOptions } from '../../jobs/datasets/read-dataset';
import { PREVIEW_ROWS, type Preview } from './preview';
import { adviceIn } from '../../common/advice';

export interface PreviewTask extends Pick<IngestRequest, 'scratch' | 'threads' | 'limits'> {
  origin: Origin;
  asked: DatasetOptions;
}

async function firstRows(
  path: string,
  columns: ColumnProfile[],
  options: DatabaseOptions,
): Promise<Preview['rows']> {
  const items = columns.map(
    ({ name, type }) => `${identifier(name)}::${type === 'number' ? 'DOUBLE' : 'VARCHAR'}`,
  );
  const database = await openDatabase(options);
  try {
    const rows = await database.rows<(number | string | null)[]>(
      `SELECT ${items.join(', ')} FROM ${parquetRelation(path)} LIMIT ${PREVIEW_ROWS}`,
    );
    return rows.map((cells) => Object.fromEntries(columns.map(({ name }, i) => [name, cells[i]])));
  } finally {
    database.close();
  }
}

// Every row is read, so that a preview makes the very guesses that the dataset would.
serveTasks(async ({ origin, asked, ...run }: PreviewTask): Promise<Preview> => {
  const output = join(run.scratch, 'preview.parquet');
  const { facts, options } = await readDataset(origin, asked, { ...run, output });
  const { recipe, columns, rows: counts, matched, warnings } = facts;
  const known = requireRowRules(recipe).types;
  const types = formatTypes(
    columns.filter(({ name }) => !known.has(name)).map(({ name, type }) => [name, type]),
  );
  return {
    columns,
    rows: await firstRows(output, columns, { ...run, memoryBytes: run.limits.memoryBytes }),
    counts,
    matched,
    options: { recipe, clean: asked.clean, types, ...options },
    warnings,
    advice: adviceIn(warnings),
  };
});
