import type { Schemas } from 'tipjar/client';
import type { Column } from '../../components/table';
import { alike } from '../../text/format';
import { directionOf, metricLabels } from './metrics';

/** One metric of some rows, with the same decimals throughout and with which way is better. */
export function metricColumn<Row>(
  name: Schemas['MetricName'],
  rows: Row[],
  of: (row: Row) => Schemas['Metrics'] | undefined,
  more: Partial<Column<Row>> = {},
): Column<Row> {
  const format = alike(rows.map((row) => of(row)?.[name]));
  return {
    head: (
      <>
        {metricLabels[name]} <small>{directionOf(name)}</small>
      </>
    ),
    end: true,
    cell: (row) => format(of(row)?.[name]),
    ...more,
  };
}
