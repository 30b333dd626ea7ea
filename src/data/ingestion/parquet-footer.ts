import type { Database } from '../tables/database';
import { parquetRelation, pathLiteral } from '../tables/sql';
import type { ColumnType } from '../values/cell';

/** What a Parquet file's footer says of a column, from the statistics of its row groups. */
export interface Footer {
  name: string;
  type: ColumnType;
  missing: number;
  min: number | string | null;
  max: number | string | null;
  /** The most distinct values in one group. Absent if a group has too many for a dictionary. */
  distinctPerGroup?: number;
  /** Whether every group's range meets every other's: if not, the column is sorted, and no group is typical. */
  groupsOverlap: boolean;
}

type Statistics = [
  missing: bigint,
  distinct: bigint | null,
  overlap: boolean | null,
  min: number | null,
  max: number | null,
  earliest: string | null,
  latest: string | null,
];

export async function readFooter(database: Database, path: string): Promise<Footer[]> {
  const columns = await database.rows<[string, string]>(`DESCRIBE FROM ${parquetRelation(path)}`);
  const statistics = await database.rows<Statistics>(`
    SELECT sum(stats_null_count)::BIGINT,
      CASE WHEN bool_and(stats_distinct_count IS NOT NULL OR stats_null_count = num_values)
        THEN coalesce(max(stats_distinct_count), 0) END,
      max(low) <= min(high), min(low), max(high), min(stats_min_value), max(stats_max_value)
    FROM (SELECT *, TRY_CAST(stats_min_value AS DOUBLE) AS low, TRY_CAST(stats_max_value AS DOUBLE) AS high
      FROM parquet_metadata(${pathLiteral(path)}))
    GROUP BY column_id ORDER BY column_id`);
  return columns.map(([name, sqlType], i) => {
    const [missing, distinct, overlap, min, max, earliest, latest] = statistics[i];
    const type = sqlType === 'VARCHAR' ? 'category' : sqlType === 'TIMESTAMP' ? 'datetime' : 'number';
    return {
      name,
      type,
      missing: Number(missing),
      ...(type === 'number' ? { min, max } : { min: earliest, max: latest }),
      distinctPerGroup: distinct === null ? undefined : Number(distinct),
      groupsOverlap: overlap === true,
    };
  });
}
