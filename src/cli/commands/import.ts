import { Command, Option } from 'commander';
import { namePattern } from '../../common/names';
import type { ModelVersion } from '../../registry/models/version';
import { formBody } from '../connection/bodies';
import { runJob } from '../connection/run-job';
import { route } from '../connection/service';
import { uploadDataset } from '../connection/upload-dataset';
import { metricLines } from '../reports/metrics-table';
import { printWarnings } from '../output/streams';
import { countOf, warningSection } from '../output/text';
import { describeTask } from '../reports/training-report';
import { defineCommand, type Context } from './define-command';
import { modelArgument, typesOption } from './options';

interface Flags {
  dataset?: string;
  recipe?: string;
  target?: string;
  features?: string;
  classes?: string;
  categories?: string;
  missing?: string;
  iterations?: string;
  output?: string;
  types?: string;
  check?: string;
}

async function importModel(
  { flags, inputs, connect, print }: Context<Flags>,
  model: string,
  name: string,
): Promise<void> {
  const { recipe, target, features, classes, missing, iterations, output } = flags;
  const files = [await inputs.findOne(name, "Zip a model's folder first.")];
  const categories = flags.categories?.trimStart().startsWith('{') ? flags.categories : undefined;
  if (flags.categories !== undefined && categories === undefined)
    files.push({ ...(await inputs.findOne(flags.categories)), role: 'categories' });
  if (flags.check !== undefined) files.push({ ...(await inputs.findOne(flags.check)), role: 'check' });
  const dataFiles =
    flags.dataset === undefined || namePattern.test(flags.dataset) ? [] : await inputs.find([flags.dataset]);
  await connect(async (service) => {
    const uploaded =
      dataFiles.length > 0
        ? await uploadDataset(service, dataFiles, { recipe: recipe ?? 'table', types: flags.types })
        : undefined;
    await printWarnings(uploaded?.warnings ?? []);
    const dataset = uploaded?.name ?? flags.dataset;
    const version = await runJob<ModelVersion>(
      service,
      `Importing ${model}`,
      route`/v1/models/${model}/imports`,
      {
        query: { recipe, dataset, target, features, classes, categories, missing, iterations, output },
        body: await formBody(files),
      },
    );
    await print(version, () => [
      `Model ${model}, version ${version.version}, predicts ${describeTask(version)}.`,
      `Imported ${version.algorithm} with ${countOf(version.features.length, 'feature')}.`,
      ...metricLines(version, version.metrics),
      ...warningSection(version.warnings),
    ]);
  });
}

export const importCommand = defineCommand(
  new Command('import')
    .description('add a model of tipjar, XGBoost, LightGBM, ONNX, MLflow or Spark as a new version')
    .addArgument(modelArgument())
    .argument('<file>', "the model's file, or a zip of its folder; - is standard input")
    .option('--dataset <name|file>', 'a stored dataset or a file of rows, on which to measure the model')
    .addOption(typesOption())
    .option('--check <file>', 'JSON with rows and the "predictions" that the model must give for them')
    .option('--recipe <name>', 'taxi, flights or table: whose column names a Spark pipeline uses')
    .optionsGroup('For XGBoost, LightGBM and ONNX:')
    .option('--target <column>', 'the column that the model predicts')
    .option('--features <names>', 'the features in order, as a,b,c or a JSON array')
    .option('--classes <names>', 'the classes in the order of their codes')
    .option('--categories <json|file>', 'each feature\'s categories in order: {"city": ["Lyon", "Paris"]}')
    .option('--missing <values>', 'values that mean missing, such as -999')
    .option('--output <name>', 'the output to serve, of an ONNX model that has several')
    .addOption(
      new Option('--iterations <which>', 'where an XGBoost model stops (default best)').choices([
        'best',
        'all',
      ]),
    ),
  importModel,
);
