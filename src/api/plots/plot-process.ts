import { jsonCell } from '../../data/sql/cells';
import { type DatasetSource, withDatasetView } from '../../data/sql/dataset-view';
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
}

/** An aggregation answers with a chart as JSON text, and a drawing with SVG. */
export type PlotTask = ({ kind: 'aggregate' } & Aggregation) | { kind: 'draw'; chart: Chart; look: Look };

function aggregate({ source, dataset, plot: name, column }: Aggregation): Promise<string> {
  const [plot] = plotsOfDataset(dataset).filter((plot) => plot.name === name);
  return withDatasetView(source, async (connection) => {
    async function select<Row>(sql: string): Promise<Row[]> {
      return (await connection.runAndReadAll(sql)).convertRowObjects(jsonCell) as Row[];
    }
    const body = await plot.chart({ select, rows: dataset.rows.kept, recipe: dataset.recipe, column });
    return JSON.stringify({ title: plot.title, ...body });
  });
}

serveTasks(async (task: PlotTask) =>
  task.kind === 'draw' ? drawSvg(task.chart, task.look) : aggregate(task),
);
