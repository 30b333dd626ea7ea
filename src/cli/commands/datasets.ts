import { Command } from 'commander';
import type { Dataset } from '../../registry/datasets/dataset';
import { route } from '../connection/service';
import { formatCount, table, warningSection } from '../output/text';
import { describeDataset } from '../reports/training-report';
import { defineCommand, type Context } from './define-command';
import { parseName } from './options';

function listLines(datasets: Dataset[]): string[] {
  const rows = datasets.map(({ name, recipe, rows, columns, createdAt, generated }) => [
    generated ? `${name} (generated)` : name,
    recipe,
    formatCount(rows.kept),
    formatCount(columns.length),
    createdAt,
  ]);
  return table([['Dataset', 'Recipe', 'Rows', 'Columns', 'Created'], ...rows]);
}

function datasetLines(dataset: Dataset): string[] {
  const rows = dataset.columns.map(({ name, type, missing, distinct }) => [
    name,
    type,
    formatCount(missing),
    formatCount(distinct),
  ]);
  return [
    describeDataset(dataset),
    ...table([['Column', 'Type', 'Missing', 'Distinct'], ...rows], '  '),
    ...warningSection(dataset.warnings),
  ];
}

function showDatasets({ connect, print }: Context<object>, name?: string): Promise<void> {
  return connect(async (service) => {
    if (name !== undefined) {
      const dataset = await service.get<Dataset>(route`/v1/datasets/${name}`);
      return print(dataset, () => datasetLines(dataset));
    }
    const items = await service.list<Dataset>('/v1/datasets');
    return print({ items }, () => listLines(items));
  });
}

export const datasetsCommand = defineCommand(
  new Command('datasets')
    .description("list the datasets, or one dataset's columns")
    .argument('[dataset]', "the dataset's name", parseName),
  showDatasets,
);
