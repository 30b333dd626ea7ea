import type { DuckDBConnection } from '@duckdb/node-api';
import { serveTasks } from '../../common/processes/serve-tasks';
import type { ColumnProfile } from '../../data/ingestion/summary';
import { jsonCell } from '../../data/sql/cells';
import { type DatasetSource, withDatasetView } from '../../data/sql/dataset-view';
import { prepareFilter, type RowFilter } from '../../data/sql/filter';
import { rethrowWithoutStatement, runQuery, withUserSql } from '../../data/sql/run-query';
import type { Chart } from './charts/chart';
import { plotsOfDataset } from './datasets';
import type { PlottedDataset, Select } from './datasets/dataset-plot';
import { MAX_CHART_ROWS, queryChart, type QueryMark, type QueryRows } from './datasets/query-chart';
import type { Look } from './drawing/look';
import { drawSvg } from './drawing/svg';
import type { DependenceChoice } from './versions/dependence-chart';
import type { GraphLimits } from '../../model/graphs/graph-runner';

const MAX_QUERY_BYTES = 2 ** 22;

interface Aggregation {
  kind: 'aggregate';
  source: DatasetSource;
  dataset: PlottedDataset;
  plot: string;
  column: ColumnProfile;
  where?: string;
}

interface QueryPlot {
  kind: 'query';
  source: DatasetSource;
  sql: string;
  mark?: QueryMark;
}

export type ModelPlot =
  { name: 'dependence'; choice: DependenceChoice } | { name: 'forecast'; series?: string[] };

/** The model's file is the task's input. */
interface ModelScoring {
  kind: 'model';
  source: DatasetSource;
  dataset: PlottedDataset;
  model: string;
  version: string;
  plot: ModelPlot;
  limits: GraphLimits;
}

/** A drawing answers with SVG, and the others with a chart as JSON text. */
export type PlotTask = Aggregation | QueryPlot | ModelScoring | { kind: 'draw'; chart: Chart; look: Look };

function selectOn(connection: DuckDBConnection, filter?: RowFilter): Select {
  return async <Row>(sql: string) => {
    const result = await connection.runAndReadAll(filter?.apply(sql) ?? sql).catch(rethrowWithoutStatement);
    return result.convertRowObjects(jsonCell) as Row[];
  };
}

function aggregate({ source, dataset, plot: name, column, where }: Aggregation): Promise<Chart> {
  const [plot] = plotsOfDataset(dataset).filter((plot) => plot.name === name);
  return (where ? withUserSql : withDatasetView)(source, async (connection) => {
    const filter = where ? await prepareFilter(connection, where) : undefined;
    const rows = filter?.rows ?? dataset.rows.kept;
    const body = await plot.chart({
      select: selectOn(connection, filter),
      rows,
      recipe: dataset.recipe,
      column,
    });
    const subtitle = where ? `Where ${where.replace(/\s+/g, ' ')} · ${body.subtitle}` : body.subtitle;
    return { title: plot.title, ...body, subtitle };
  });
}

async function chartQuery({ source, sql, mark }: QueryPlot): Promise<Chart> {
  const limits = { rows: MAX_CHART_ROWS, bytes: MAX_QUERY_BYTES };
  const { body } = await runQuery({ source, sql, format: 'json', limits });
  return queryChart(JSON.parse(body) as QueryRows, mark);
}

async function chartModel(task: ModelScoring, modelBytes: Buffer): Promise<Chart> {
  // No other plot needs the scorer, so the first one does not wait for it to load.
  const [{ Model }, { parseStoredModel }, { dependenceChart }, { forecastChart }] = await Promise.all([
    import('../../model/model.js'),
    import('../../registry/models/version-files.js'),
    import('./versions/dependence-chart.js'),
    import('./versions/forecast-chart.js'),
  ]);
  const model = new Model(parseStoredModel(task, modelBytes));
  const { dataset, plot, limits } = task;
  // A sample is repeatable only on one thread.
  return withDatasetView({ ...task.source, threads: 1 }, (connection) =>
    plot.name === 'forecast'
      ? forecastChart(model, dataset, plot.series, selectOn(connection))
      : dependenceChart(model, dataset, plot.choice, selectOn(connection), limits),
  );
}

serveTasks(async (task: PlotTask, io): Promise<string> => {
  switch (task.kind) {
    case 'draw':
      return drawSvg(task.chart, task.look);
    case 'aggregate':
      return JSON.stringify(await aggregate(task));
    case 'query':
      return JSON.stringify(await chartQuery(task));
    case 'model':
      return JSON.stringify(await chartModel(task, await io.read('model')));
  }
});
