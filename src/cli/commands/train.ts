import { Command } from 'commander';
import { InvalidInput } from '../../common/errors';
import { jsonBody } from '../connection/bodies';
import { runJob } from '../connection/run-job';
import type { Service } from '../connection/service';
import { getDataset, joinDatasets, loggedDataset, toName, uploadDataset } from '../connection/upload-dataset';
import { printWarnings } from '../output/streams';
import { trainingReport, type TrainedVersion } from '../reports/training-report';
import { defineCommand, type Context } from './define-command';
import { liveVersion } from './find-version';
import {
  datasetsOption,
  FILES_HELP,
  parseName,
  recipeQuery,
  withRecipeOptions,
  type RecipeFlags,
} from './options';
import { trainingOf, withTrainingOptions, type TrainingFlags } from './training-options';

interface Flags extends TrainingFlags, RecipeFlags {
  model?: string;
  dataset?: string;
  datasets?: string[];
  predictions?: string;
  from?: string;
  to?: string;
}

function datasetOf(
  service: Service,
  flags: Flags,
  files: Parameters<typeof uploadDataset>[1],
): ReturnType<typeof getDataset> {
  const { dataset, datasets, predictions, from, to } = flags;
  const query = recipeQuery(flags);
  if (predictions) return loggedDataset(service, { predictions, from, to }, query, dataset);
  if (datasets) return joinDatasets(service, datasets, query, dataset);
  if (dataset !== undefined && files.length === 0) return getDataset(service, dataset);
  return uploadDataset(service, files, query, dataset);
}

async function train({ flags, inputs, connect, print }: Context<Flags>, names: string[]): Promise<void> {
  if (flags.datasets && names.length > 0) throw new InvalidInput('Name files or --datasets, and not both.');
  if (flags.predictions && (flags.datasets || names.length > 0))
    throw new InvalidInput('--predictions takes the place of files and of --datasets.');
  if (!flags.predictions && (flags.from ?? flags.to))
    throw new InvalidInput('--from and --to need --predictions.');
  if (names.length === 0 && flags.dataset === undefined && !flags.datasets && !flags.predictions)
    throw new InvalidInput('Name a file to train on, or a stored dataset with --dataset.');
  const model = flags.model ?? toName(flags.target);
  if (!model) throw new InvalidInput('Name the model with --model.');
  const training = trainingOf(flags);
  const files = await inputs.find(names);
  await connect(async (service) => {
    const dataset = await datasetOf(service, flags, files);
    const body = jsonBody({ ...training, model, dataset: dataset.name });
    const version = await runJob<TrainedVersion>(service, `Training ${model}`, '/v1/trainings', {
      body,
    }).catch(async (error: unknown) => {
      // How the file was read is often the cause.
      await printWarnings(dataset.warnings);
      throw error;
    });
    if (flags.json) await printWarnings(dataset.warnings);
    await print(version, async () =>
      trainingReport(version, dataset, service.publicAddress, await liveVersion(service, model)),
    );
  });
}

const command = new Command('train')
  .description('train a model on files, and report how good it is')
  .argument('[files...]', FILES_HELP)
  .requiredOption('--target <column>', 'the column to predict')
  .option('--model <name>', "the model that gets a new version (default: the target's name)", parseName)
  .option('--dataset <name>', 'a stored dataset to train on, or a name for that of the files', parseName)
  .addOption(datasetsOption())
  .option('--predictions <model>', "train on a model's logged rows that have an outcome", parseName)
  .option('--from <time>', 'with --predictions: only those from this UTC date or this time on')
  .option('--to <time>', 'with --predictions: only those before it');

export const trainCommand = defineCommand(withRecipeOptions(withTrainingOptions(command)), train);
