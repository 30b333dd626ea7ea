import { Command } from 'commander';
import { InvalidInput } from '../../common/errors';
import { parseNames } from '../../model/import-options';
import type { Segment } from '../../registry/evaluations/evaluation';
import type { TestMetrics } from '../../registry/models/version';
import { jsonBody } from '../connection/bodies';
import { runJob } from '../connection/run-job';
import { route } from '../connection/service';
import { getDataset, uploadDataset } from '../connection/upload-dataset';
import { metricLines, segmentLines } from '../reports/metrics-table';
import { printWarnings } from '../output/streams';
import { countOf, warningSection } from '../output/text';
import { describeDataset } from '../reports/training-report';
import { defineCommand, type Context } from './define-command';
import { findVersion } from './find-version';
import {
  datasetQuery,
  FILES_HELP,
  modelArgument,
  parseName,
  parseNumber,
  typesOption,
  versionOption,
  withReadOptions,
  type DatasetFlags,
} from './options';

interface Flags extends DatasetFlags {
  version?: string;
  dataset?: string;
  threshold?: number;
  by?: string;
}

interface Evaluation {
  metrics: TestMetrics;
  segments?: Segment[];
  warnings: string[];
}

async function evaluate(
  { flags, inputs, connect, print }: Context<Flags>,
  model: string,
  names: string[],
): Promise<void> {
  if (names.length === 0 && flags.dataset === undefined)
    throw new InvalidInput('Name a file that has the target, or a stored dataset with --dataset.');
  const files = await inputs.find(names);
  await connect(async (service) => {
    const version = await findVersion(service, model, flags.version);
    const dataset =
      flags.dataset !== undefined && files.length === 0
        ? await getDataset(service, flags.dataset)
        : await uploadDataset(
            service,
            files,
            { ...datasetQuery(flags), recipe: version.recipe },
            flags.dataset,
          );
    const body = jsonBody({
      version: version.version,
      dataset: dataset.name,
      threshold: flags.threshold,
      by: parseNames('--by', flags.by),
    });
    const path = route`/v1/models/${model}/evaluations`;
    const evaluation = await runJob<Evaluation>(service, `Evaluating ${model}`, path, { body });
    if (flags.json) await printWarnings(dataset.warnings);
    await print(evaluation, () => [
      describeDataset(dataset),
      `Model ${model}, version ${version.version}, on ${countOf(evaluation.metrics.test?.rows ?? 0, 'row')}:`,
      ...metricLines(version, evaluation.metrics),
      ...segmentLines(version, evaluation.segments),
      ...warningSection([...dataset.warnings, ...evaluation.warnings]),
    ]);
  });
}

const command = new Command('evaluate')
  .description('measure a model on rows whose target is known')
  .addArgument(modelArgument())
  .argument('[files...]', FILES_HELP)
  .addOption(versionOption())
  .option('--dataset <name>', 'a stored dataset to measure on, or a name for that of the files', parseName)
  .option('--by <columns>', "also measure each combination of these columns' values")
  .option(
    '--threshold <probability>',
    "above which a row is of class 1 (default: the version's)",
    parseNumber,
  );

export const evaluateCommand = defineCommand(withReadOptions(command).addOption(typesOption()), evaluate);
