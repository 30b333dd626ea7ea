import { jsonCell } from '../../data/sql/cells';
import { type DatasetSource, withDatasetView } from '../../data/sql/dataset-view';
import { prepareFilter } from '../../data/sql/filter';
import { rethrowWithoutStatement, withUserSql } from '../../data/sql/run-query';
import { serveTasks } from '../../common/processes/serve-tasks';
import type { ColumnProfile } from '../../data/ingestion/summary';
import type { Chart } from './charts/chart';
import { plotsOfDataset } from './datasets';
import type { PlottedDataset } from './datasets/dataset-plot';
import type { Look } from './drawing/look';
import { drawSvg } from './drawing/svg';

interface Aggregation {
  source: DatasetSource;
  dataset: PlottedDataset;
  plot: string;
  column: ColumnProfile;
  where?: string;
}

/** An aggregation answers with a chart as JSON text, and a drawing with SVG. */
export type PlotTask = ({ kind: 'aggregate' } & Aggregation) | { kind: 'draw'; chart: Chart; look: Look };

function aggregate({ source, dataset, plot: name, column, where }: Aggregation): Promise<string> {
  const [plot] = plotsOfDataset(dataset).filter((plot) => plot.name === name);
  return (where ? withUserSql : withDatasetView)(source, async (connection) => {
    const filter = where ? await prepareFilter(connection, where) : undefined;
    async function select<Row>(sql: string): Promise<Row[]> {
      const result = await connection.runAndReadAll(filter?.apply(sql) ?? sql).catch(rethrowWithoutStatement);
      return result.convertRowObjects(jsonCell) as Row[];
    }
    const rows = filter?.rows ?? dataset.rows.kept;
    const body = await plot.chart({ select, rows, recipe: dataset.recipe, column });
    const subtitle = where ? `Where ${where.replace(/\s+/g, ' ')} · ${body.subtitle}` : body.subtitle;
    return JSON.stringify({ title: plot.title, ...body, subtitle });
  });
}

serveTasks(async (task: PlotTask) =>
  task.kind === 'draw' ? drawSvg(task.chart, task.look) : aggregate(task),
);
