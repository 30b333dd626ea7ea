import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Conflict, InvalidInput, NotFound, quoteAll } from '../../common/errors';
import { builtFile } from '../../common/package-info';
import type { Page } from '../../common/page';
import { queryTaskLimits, TaskRunner } from '../../common/processes/task-runner';
import type { Settings } from '../../common/settings';
import type { DatasetSource } from '../../data/sql/dataset-view';
import { requireColumn } from '../../registry/datasets/columns';
import type { StoredDataset } from '../../registry/datasets/dataset';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import { Registry } from '../../registry/models/registry';
import type { StoredVersion } from '../../registry/models/version';
import { SETTINGS } from '../core/tokens';
import type { VersionPath } from '../models/models.dto';
import type { Chart } from './charts/chart';
import { plotsOfDataset } from './datasets';
import { distribution } from './datasets/distribution';
import type { QueryMark } from './datasets/query-chart';
import type { Look } from './drawing/look';
import type { ModelPlot, PlotTask } from './plot-process';
import {
  DatasetPlotQuery,
  type DatasetPlotPath,
  type DependenceQuery,
  type ForecastQuery,
  type PlotLink,
  type VersionPlotPath,
} from './plots.dto';
import { plotsOfVersion } from './versions';
import { parseNames } from '../../model/import-options';

const CACHED_CHARACTERS = 8_000_000;

function links(owner: string, plots: { name: string; title: string }[]): Page<PlotLink> {
  const items = plots.map(({ name, title }) => ({
    name,
    title,
    url: `${owner}/plots/${name}.svg`,
    dataUrl: `${owner}/plots/${name}.json`,
  }));
  return { items, next: null };
}

function requirePlot<Plot extends { name: string }>(plots: Plot[], name: string, owner: string): Plot {
  const plot = plots.find((candidate) => candidate.name === name);
  if (plot) return plot;
  throw new NotFound(
    `This ${owner} has no plot "${name}". It has: ${quoteAll(plots.map((other) => other.name)) || 'none'}.`,
  );
}

/** A model reads a text's words, so a text has no one value to vary. */
function requireVariedFeature({ inputs, importances = [] }: StoredVersion, wanted?: string): string {
  const names = inputs.filter(({ format }) => format !== 'text').map(({ name }) => name);
  const feature = wanted ?? importances.find(({ feature }) => names.includes(feature))?.feature ?? names[0];
  if (names.includes(feature)) return feature;
  throw InvalidInput.about(
    'feature',
    `"feature" must be a feature other than a text. This version has: ${quoteAll(names, 40) || 'none'}.`,
  );
}

/** Aggregating and drawing happen in processes of their own, so that they wait for no SQL and delay no prediction. */
@Injectable()
export class PlotsService implements OnApplicationShutdown {
  private readonly runner: TaskRunner<PlotTask, string>;
  /** A dataset never changes, so neither do its aggregates. */
  private readonly aggregates = new LRUCache<string, string>({
    maxSize: CACHED_CHARACTERS,
    sizeCalculation: (json) => json.length,
  });

  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly datasets: DatasetStore,
    private readonly registry: Registry,
  ) {
    this.runner = new TaskRunner(
      builtFile('api', 'plots', 'plot-process.js'),
      queryTaskLimits(settings.limits),
    );
  }

  async listForDataset(name: string): Promise<Page<PlotLink>> {
    return links(`/v1/datasets/${name}`, plotsOfDataset(await this.datasets.require(name)));
  }

  async datasetChart(
    path: DatasetPlotPath,
    { column: columnName, where }: DatasetPlotQuery,
    signal: AbortSignal,
  ): Promise<Chart> {
    const dataset = await this.datasets.require(path.name);
    const plot = requirePlot(plotsOfDataset(dataset), path.plot, 'dataset').name;
    if (columnName !== undefined && plot !== distribution.name) {
      throw InvalidInput.about(
        'column',
        `Only the plot "${distribution.name}" takes a column. Leave it out.`,
      );
    }
    const column =
      columnName === undefined ? dataset.columns[0] : requireColumn(dataset, columnName, 'column');
    const key = JSON.stringify([dataset.blob, plot, column.name, where]);
    return this.remembered(key, () =>
      this.runOn(dataset, (source) => ({ kind: 'aggregate', source, dataset, plot, column, where }), signal),
    );
  }

  async queryChart(
    name: string,
    sql: string,
    mark: QueryMark | undefined,
    signal: AbortSignal,
  ): Promise<Chart> {
    const dataset = await this.datasets.require(name);
    return JSON.parse(
      await this.runOn(dataset, (source) => ({ kind: 'query', source, sql, mark }), signal),
    ) as Chart;
  }

  async dependenceChart(
    { name, ref }: VersionPath,
    query: DependenceQuery,
    signal: AbortSignal,
  ): Promise<Chart> {
    const manifest = await this.registry.requireVersion(name, ref);
    const choice = { feature: requireVariedFeature(manifest, query.feature), class: query.class };
    return this.modelChart(manifest, query.dataset, { name: 'dependence', choice }, signal);
  }

  async forecastChart({ name, ref }: VersionPath, query: ForecastQuery, signal: AbortSignal): Promise<Chart> {
    const manifest = await this.registry.requireVersion(name, ref);
    const series = query.series === undefined ? undefined : parseNames('series', query.series);
    return this.modelChart(manifest, query.dataset, { name: 'forecast', series }, signal);
  }

  async listForVersion(path: VersionPath): Promise<Page<PlotLink>> {
    const { version, plots } = await this.versionPlots(path);
    return links(`/v1/models/${path.name}/versions/${version}`, plots);
  }

  async versionChart(path: VersionPlotPath): Promise<Chart> {
    return requirePlot((await this.versionPlots(path)).plots, path.plot, 'version').chart;
  }

  draw(chart: Chart, { theme, width, height }: Look, signal: AbortSignal): Promise<string> {
    return this.runner.run({ kind: 'draw', chart, look: { theme, width, height } }, signal);
  }

  onApplicationShutdown(): void {
    this.runner.close();
  }

  private async modelChart(
    manifest: StoredVersion,
    datasetName: string | undefined,
    plot: ModelPlot,
    signal: AbortSignal,
  ): Promise<Chart> {
    const { model, version } = manifest;
    const dataset = await (datasetName ? this.datasets.require(datasetName) : this.trainingDataset(manifest));
    const { limits } = this.settings;
    return this.remembered(JSON.stringify([dataset.blob, model, version, plot]), () =>
      this.runOn(
        dataset,
        (source) => ({ kind: 'model', source, dataset, model, version, plot, limits }),
        signal,
        manifest,
      ),
    );
  }

  private async remembered(key: string, compute: () => Promise<string>): Promise<Chart> {
    const json = this.aggregates.get(key) ?? (await compute());
    this.aggregates.set(key, json);
    return JSON.parse(json) as Chart;
  }

  private async runOn(
    dataset: StoredDataset,
    taskOf: (source: DatasetSource) => PlotTask,
    signal: AbortSignal,
    version?: StoredVersion,
  ): Promise<string> {
    const { threads, limits } = this.settings;
    const source = {
      file: await this.datasets.localFile(dataset),
      threads,
      memoryBytes: limits.queryMemoryBytes,
    };
    let model: Buffer | undefined;
    return this.runner.run(taskOf(source), signal, {
      prepare: async () => {
        await this.datasets.localFile(dataset);
        model = version && (await this.registry.files.modelBytes(version));
      },
      input: () => model!,
    });
  }

  private async trainingDataset({ dataset: lineage, version }: StoredVersion): Promise<StoredDataset> {
    const dataset = lineage && (await this.datasets.find(lineage.name));
    if (dataset && dataset.digest === lineage.digest) return dataset;
    const cause = lineage
      ? `The dataset of version ${version} has been deleted`
      : `Version ${version} was imported`;
    throw new Conflict(`${cause}, so there are no rows to draw from. Name some with ?dataset=.`);
  }

  async versionPlots({
    name,
    ref,
  }: VersionPath): Promise<{ version: string; plots: ReturnType<typeof plotsOfVersion> }> {
    const manifest = await this.registry.requireVersion(name, ref);
    const report = await this.registry.files.report(manifest);
    return { version: manifest.version, plots: plotsOfVersion({ ...manifest, ...report }) };
  }
}
