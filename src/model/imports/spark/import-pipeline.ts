import { z } from 'zod';
import { quoteAll } from '../../../common/errors';
import type { Params } from '../../../ml/algorithm';
import { sumsOf, type Predictor } from '../../../ml/predictor';
import { tasks, type Task } from '../../../ml/task';
import { MODEL_FORMAT_VERSION, type ModelFile, parseModelFile } from '../../model-file';
import { openDatabase } from '../../../data/tables/database';
import type { SourceFile } from '../../../data/tables/source-file';
import type { ImportedModel } from '../../imported-model';
import { warnIfNewer } from '../../tested-versions';
import { bindFeatures, type Spelling } from './bind-features';
import { PartFiles } from './part-files';
import { SavedStage } from './saved-stage';
import { isInput } from './slots';
import { type Pipeline, walkPipeline } from './walk-pipeline';

export interface SparkImportOptions {
  /** An existing folder that DuckDB may spill to. */
  scratch: string;
  /** The recipe that the model will be served under. */
  recipe: Spelling & { name: string };
}

const DATABASE_BYTES = 2 ** 30;

/** With `thresholds`, Spark picks the class whose probability is the largest multiple of its threshold. */
function thresholdOf(stage: SavedStage, task: Task): number | undefined {
  if (!tasks[task].hasClasses) return undefined;
  const { threshold, thresholds, family } = stage.params({
    threshold: z.number().min(0).max(1).default(0.5),
    thresholds: z.array(z.number().nonnegative()).min(2).optional(),
    family: z.string().optional(),
  });
  if (tasks[task].scoresEachClass) {
    if (new Set(thresholds).size < 2) return undefined;
    throw stage.refuse('it has unequal thresholds, and among several classes tipjar predicts the likeliest');
  }
  if (thresholds) return thresholds[1] / (thresholds[0] + thresholds[1]);
  return family === 'multinomial' ? 0.5 : threshold;
}

/** An indexed label is traced to its column, and Spark's order of the classes is kept. */
function targetOf(
  { columns, model }: Required<Pipeline>,
  spelling: Spelling,
  task: Task,
  { perClass }: Predictor,
): Pick<ModelFile, 'target' | 'classes'> {
  const { labelCol } = model.stage.params({ labelCol: z.string() });
  const label = columns.scalar(model.stage, labelCol);
  const target = spelling.columnName(label.column);
  const labels =
    label.kind === 'levels' ? label.labels.map((text) => spelling.category(target, text) ?? text) : undefined;
  if (perClass) {
    const classes = perClass.map((_, k) => (labels ? (labels[k] ?? '__unknown') : String(k)));
    return { target: labels || isInput(label) ? target : labelCol, classes };
  }
  if (labels?.length === 2 && tasks[task].hasClasses) return { target, classes: labels };
  return { target: isInput(label) ? target : labelCol };
}

function paramsOf(stage: SavedStage): Params {
  const describesFit = (entry: [string, unknown]): entry is [string, Params[string]] =>
    ['string', 'number', 'boolean'].includes(typeof entry[1]) &&
    !entry[0].endsWith('Col') &&
    // Spark's default seed is a 64-bit hash, which JSON.parse has rounded.
    (entry[0] !== 'seed' || Number.isSafeInteger(entry[1]));
  return Object.fromEntries(Object.entries(stage.allParams).filter(describesFit));
}

/** Where tipjar answers and Spark would not. */
function caveatsOf({ transformers }: Pipeline, model: ModelFile): string[] {
  const strict = transformers.filter(({ allParams }) => (allParams.handleInvalid ?? 'keep') !== 'keep');
  const caveats = [];
  if (strict.length > 0) {
    const names = quoteAll([...new Set(strict.map(({ name }) => name))]);
    caveats.push(
      `In Spark, ${names} would reject or skip a row with a missing or unseen value. tipjar scores it, with a warning.`,
    );
  }
  if (sumsOf(model.predictor)[0].terms.some(({ kind }) => kind === 'number')) {
    caveats.push(
      'In Spark, a linear model has no answer for a missing number. tipjar uses the mean from its StandardScaler, or else 0.',
    );
  }
  return caveats;
}

/** Reads the files that `PipelineModel.save` wrote, each named with its folders, and folds all stages into one model. */
export async function importSparkPipeline(
  files: readonly SourceFile[],
  options: SparkImportOptions,
): Promise<ImportedModel> {
  const { scratch, recipe } = options;
  const database = await openDatabase({ threads: 1, memoryBytes: DATABASE_BYTES, scratch });
  try {
    const pipeline = await walkPipeline(await SavedStage.find(new PartFiles(files), database));
    const { stage, kind } = pipeline.model;
    const saved = await kind.read(stage);
    const { featuresCol } = stage.params({ featuresCol: z.string() });
    const binding = bindFeatures(pipeline.columns.vector(stage, featuresCol, saved.width), recipe);
    const predictor = saved.fold(binding.slots);
    const model = parseModelFile({
      format: 'tipjar-model',
      formatVersion: MODEL_FORMAT_VERSION,
      recipe: recipe.name,
      algorithm: kind.algorithm,
      task: saved.task,
      ...targetOf(pipeline, recipe, saved.task, predictor),
      threshold: thresholdOf(stage, saved.task),
      features: binding.features,
      predictor,
    });
    return {
      model,
      params: paramsOf(stage),
      warnings: [
        ...warnIfNewer('Spark', stage.sparkVersion),
        ...binding.warnings,
        ...caveatsOf(pipeline, model),
      ],
    };
  } finally {
    database.close();
  }
}
