import { InvalidInput, quote, quoteAll } from '../../common/errors';
import type { ColumnProfile } from '../../data/ingestion/summary';
import { nameKey } from '../../data/values/names';
import { type Task, tasks } from '../../ml/task';
import { systematicSample } from '../../ml/validation/partition';
import { type Distribution, histogramOf, predictionFeature } from '../../model/drift';
import { queryOption } from '../../model/import-options';
import type { ImportOptions } from '../../model/imported-model';
import { Model } from '../../model/model';
import type { ModelFile } from '../../model/model-file';
import { silentNotes } from '../../model/notes';
import { requireColumn } from '../../registry/datasets/columns';
import type { StoredDataset } from '../../registry/datasets/dataset';
import { scoreDataset } from '../evaluations/score-dataset';
import { loadColumns } from '../inputs/column-loader';
import type { JobContext } from '../queue/job-context';

const DISTRIBUTION_ROWS = 20_000;

/** By its name, by the name that its file gave it, or by one that differs in case or punctuation. */
function columnFor({ columns }: StoredDataset, feature: string): ColumnProfile | undefined {
  return (
    columns.find(({ name }) => name === feature) ??
    columns.find(({ notation }) => notation?.header === feature) ??
    columns.find(({ name }) => nameKey(name) === nameKey(feature))
  );
}

/** The one that the request names, or else the only column that is no feature. */
function targetOf(
  dataset: StoredDataset,
  features: (string | undefined)[],
  given: string | undefined,
): ColumnProfile {
  if (given !== undefined) return requireColumn(dataset, given, 'target');
  const used = features.map((name) => name !== undefined && columnFor(dataset, name));
  const others = dataset.columns.filter((column) => !used.includes(column));
  if (others.length === 1) return others[0];
  const names = quoteAll(others.map(({ name }) => name));
  throw InvalidInput.about(
    'target',
    `Say which column of "${dataset.name}" the model predicts, with ${queryOption('target')}. Beside the features it has: ${names || 'none'}.`,
  );
}

/** What a booster's or an ONNX model's file says of it. */
interface KnownOfModel {
  inputs: { name?: string }[];
  task: Task;
  classes?: string[];
  sums?: unknown[];
}

/** What a dataset tells of a model that neither its file nor the request does: its target, features and classes. */
export async function completeOptions(
  model: KnownOfModel,
  options: ImportOptions,
  dataset: StoredDataset,
  context: JobContext,
): Promise<{ options: ImportOptions; warnings: string[] }> {
  const own = options.features ?? model.inputs.map(({ name }) => name);
  const target = targetOf(dataset, own, options.target);
  const completed = { ...options, target: target.name };
  const warnings: string[] = [];
  const others = dataset.columns.filter((column) => column !== target).map(({ name }) => name);
  if (own.every((name) => name === undefined) && others.length === own.length) {
    completed.features = others;
    warnings.push(
      `The model's features have no names, and were taken to be the columns of "${dataset.name}" in order. If not, import it with ${queryOption('features')}.`,
    );
  }
  const count = Math.max(2, (model.sums ?? model.classes ?? []).length);
  const hasNames = options.classes ?? model.classes?.some((name, code) => name !== String(code));
  const isCoded = target.type === 'number' && target.min! >= 0 && target.max! < count;
  if (!tasks[model.task].hasClasses || hasNames || isCoded) return { options: completed, warnings };
  const [{ levels = [] }] = await loadColumns(dataset, [{ column: target, asCategory: true }], context, () =>
    Promise.resolve(),
  );
  if (levels.length !== count) {
    throw InvalidInput.about(
      'classes',
      `The model has ${count} classes, and ${quote(target.name)} has ${levels.length} values. Name the classes in the order of their codes, with ${queryOption('classes')}.`,
    );
  }
  warnings.push(
    `The model's classes were taken to be ${quoteAll(levels, 10)}, in sorted order. If not, import it with ${queryOption('classes')}.`,
  );
  return { options: { ...completed, classes: levels }, warnings };
}

/** The model with the dataset's notations for its numbers, where it has none of its own. Its categories stay its own. */
export function withDatasetNotations(file: ModelFile, dataset: StoredDataset): ModelFile {
  const own = new Map((file.notations ?? []).map((notation) => [notation.column, notation]));
  for (const feature of file.features) {
    const { name, format } = feature;
    if (format) continue;
    const column = columnFor(dataset, name);
    // A dataset keeps `01` as it is written, and the decoder reads it as a number.
    const hasWords = column?.type === 'category' && !column.top?.every(({ value }) => /^\d+$/.test(value));
    const isCoded =
      feature.kind === 'number' ||
      feature.levels.every((level, at) => /^\d+$/.test(level) || at === feature.otherLevel);
    if (hasWords && isCoded && !column.notation?.boolean) {
      throw InvalidInput.about(
        'categories',
        `The model takes ${quote(name)} as a number or a code, and "${dataset.name}" has text there. Give its categories in the order of their codes, with ${queryOption('categories')}.`,
      );
    }
    if (feature.kind === 'number' && column?.notation)
      own.set(name, { ...column.notation, ...own.get(name), column: name });
  }
  return { ...file, notations: own.size > 0 ? [...own.values()] : undefined };
}

/** How the model's features and predictions are spread over the dataset: what live rows are compared with for drift. */
export async function referenceDistribution(
  file: ModelFile,
  dataset: StoredDataset,
  context: JobContext,
): Promise<Distribution> {
  const rows = systematicSample(dataset.rows.kept, DISTRIBUTION_ROWS);
  const columns = file.features.map(() => new Float64Array(rows.length));
  let seen = 0;
  function observe(values: Float64Array): void {
    columns.forEach((column, i) => (column[seen] = values[i]));
    seen++;
  }
  const onProgress = () => context.progress(0.9, 'Describing the dataset');
  const { scores, probabilities } = await scoreDataset(new Model(file), dataset, rows, {
    context,
    notes: silentNotes,
    onProgress,
    observe,
  });
  return {
    features: file.features.map((feature, i) => histogramOf(feature, columns[i].subarray(0, seen))),
    prediction: histogramOf(predictionFeature(probabilities && file.classes), scores),
  };
}
