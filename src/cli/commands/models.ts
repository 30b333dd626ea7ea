import { Command } from 'commander';
import type { ModelDto } from '../../api/models/models.dto';
import type { ModelVersion } from '../../registry/models/version';
import { route, type Service } from '../connection/service';
import { mainMetric } from '../reports/metrics-table';
import { printNotes } from '../output/streams';
import { formatCount, table } from '../output/text';
import { defineCommand, type Context } from './define-command';
import { findVersion } from './find-version';
import { modelArgument } from './options';

const aliasesOf = ({ aliases }: ModelDto, version: string): string =>
  Object.keys(aliases)
    .filter((alias) => aliases[alias] === version)
    .join(', ');

function summaryOf({ target, algorithm, task, metrics, dataset }: ModelVersion): string[] {
  const source = dataset ? `${dataset.name}${dataset.generated ? ' (generated)' : ''}` : '-';
  return [target, algorithm, mainMetric(task, metrics.test), source];
}

const summaryTitles = ['Target', 'Algorithm', 'Test', 'Dataset'];

async function modelLines(service: Service, models: ModelDto[]): Promise<string[]> {
  if (models.length === 0) return [];
  const rows = [['Model', 'Versions', 'Answering', 'Aliases', ...summaryTitles]];
  for (const model of models) {
    const { name, version, versionCount } = model;
    const summary = summaryOf(await findVersion(service, name, version));
    rows.push([name, formatCount(versionCount), version, aliasesOf(model, version), ...summary]);
  }
  return table(rows);
}

function versionLines(model: ModelDto, versions: ModelVersion[]): string[] {
  const rows = versions.map((each) => [each.version, aliasesOf(model, each.version), ...summaryOf(each)]);
  return table([['Version', 'Aliases', ...summaryTitles], ...rows]);
}

function listModels({ flags, connect, print }: Context<object>, name?: string): Promise<void> {
  return connect(async (service) => {
    if (name !== undefined) {
      const model = await service.get<ModelDto>(route`/v1/models/${name}`);
      const items = await service.list<ModelVersion>(route`/v1/models/${name}/versions`);
      return print({ ...model, items }, () => versionLines(model, items));
    }
    const items = await service.list<ModelDto>('/v1/models');
    if (items.length === 0 && !flags.json)
      await printNotes(['There are no models yet. Train one: tipjar train FILE --target COLUMN']);
    return print({ items }, () => modelLines(service, items));
  });
}

export const modelsCommand = defineCommand(
  new Command('models')
    .description("list the models, or one model's versions")
    .addArgument(modelArgument().argOptional()),
  listModels,
);
