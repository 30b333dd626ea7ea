import { InvalidInput, quote, Unprocessable } from '../../common/errors';
import type { Limits } from '../../common/settings';
import { containerOf, readEdge } from '../../data/formats/signatures';
import type { SourceFile } from '../../data/tables/source-file';
import type { Booster } from './boosters/booster';
import type { ImportedModel, ImportOptions } from '../imported-model';
import { readJsonModel } from './json-model';
import { findMlmodel, readMlflowFolder } from './mlflow';
import { asServedByMlflow } from './mlflow-booster';
import { readModelBytes, recognise } from './model-bytes';
import { isSkops, readSkops } from './skops';
import { readSparkModel } from './spark-model';
import { isOnnx } from '../graphs/onnx-file';
import { type OnnxModel, readOnnx, withSignature } from './onnx/read-onnx';

export interface ModelReading {
  recipe?: string;
  options: ImportOptions;
  limits: Limits;
  scratch: string;
  unzip(file: SourceFile): Promise<SourceFile[]>;
}

/** A booster or an ONNX model still lacks what the request and a dataset may add to it. */
export type FoundModel = ({ booster: Booster } | { onnx: OnnxModel } | { imported: ImportedModel }) & {
  example?: SourceFile;
};

/** A zip may hold an MLflow folder, which holds a skops file, which is a zip. */
const MAX_NESTING = 4;

async function readMlflow(
  mlmodel: SourceFile,
  files: SourceFile[],
  reading: ModelReading,
  depth: number,
): Promise<FoundModel> {
  const folder = await readMlflowFolder(mlmodel, files, reading.limits);
  // MLflow calls a bare booster's `predict`, which does not stop at the best iteration.
  const { iterations = folder.wrapper === 'none' ? 'all' : 'best' } = reading.options;
  const found = await findModel(
    [folder.file],
    { ...reading, options: { ...reading.options, iterations } },
    depth + 1,
  );
  if ('booster' in found)
    return { booster: asServedByMlflow(found.booster, folder), example: folder.example };
  if ('onnx' in found)
    return { onnx: withSignature(found.onnx, folder.columns, folder.warnings), example: folder.example };
  throw new Unprocessable(`${quote(folder.file.name)} is no model of XGBoost, LightGBM or ONNX.`);
}

async function readFile(file: SourceFile, reading: ModelReading, depth: number): Promise<FoundModel> {
  const { recipe, options, limits } = reading;
  if (depth < MAX_NESTING && containerOf(await readEdge(file.path, 8)) === 'zip') {
    return findModel(await reading.unzip(file), reading, depth + 1);
  }
  const bytes = await readModelBytes(file, limits);
  if (isOnnx(bytes)) return { onnx: await readOnnx(bytes, options, limits) };
  const found = recognise(file.name, bytes, options, limits);
  return 'booster' in found ? found : { imported: readJsonModel(found.json, recipe) };
}

async function findModel(all: SourceFile[], reading: ModelReading, depth: number): Promise<FoundModel> {
  const { recipe = 'table', options, limits, scratch } = reading;
  const files = all.filter(({ name }) => !/(^|\/)(__MACOSX\/|\.DS_Store$)/.test(name));
  const mlmodel = findMlmodel(files);
  // MLflow's Spark flavor holds an ordinary saved pipeline.
  const isSpark = files.some(({ name }) => /(^|\/)metadata\/part-/.test(name));
  if (mlmodel && !isSpark && depth < MAX_NESTING) return readMlflow(mlmodel, files, reading, depth);
  if (isSkops(files)) {
    const { text, ...classes } = await readSkops(files, limits);
    const found = recognise('the skops file', Buffer.from(text), options, limits);
    if ('booster' in found)
      return {
        booster: { ...found.booster, ...classes, predicts: classes.classes ? 'classes' : 'probabilities' },
      };
  }
  return files.length === 1
    ? readFile(files[0], reading, depth)
    : { imported: await readSparkModel(files, recipe, scratch) };
}

function requireAbsent(options: ImportOptions, models: string): void {
  const [misplaced] = Object.entries(options).find(([, value]) => value !== undefined) ?? [];
  if (misplaced)
    throw InvalidInput.about(misplaced, `?${misplaced} is for a model of ${models}. Leave it out.`);
}

/** The model in some files, whatever wrote it: tipjar, Spark, XGBoost, LightGBM, MLflow or a converter to ONNX. */
export async function readModel(files: SourceFile[], reading: ModelReading): Promise<FoundModel> {
  const found = await findModel(files, reading, 0);
  const { output, iterations, ...shared } = reading.options;
  if (!('onnx' in found)) requireAbsent({ output }, 'ONNX');
  if (!('booster' in found)) requireAbsent({ iterations }, 'XGBoost or LightGBM');
  if ('imported' in found) requireAbsent(shared, 'XGBoost, LightGBM or ONNX');
  else if ((reading.recipe ?? 'table') !== 'table') {
    throw InvalidInput.about(
      'recipe',
      'A model of XGBoost, LightGBM or ONNX reads its columns as they are. Leave out ?recipe, which is for Spark pipelines.',
    );
  }
  return found;
}
