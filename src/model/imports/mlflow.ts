import { load } from 'js-yaml';
import { z } from 'zod';
import { messageOf, quote, quoteAll, Unprocessable } from '../../common/errors';
import type { Limits } from '../../common/settings';
import type { SourceFile } from '../../data/tables/source-file';
import { readModelBytes } from './model-bytes';
import { warnIfNewer } from '../tested-versions';

const MAX_DESCRIPTION_BYTES = 2 ** 22;

const jsonList = <Item>(item: z.ZodType<Item>) =>
  z
    .string()
    .nullish()
    .transform((text): unknown => JSON.parse(text ?? '[]'))
    .pipe(z.array(item));

const version = z.coerce.string().optional();
const boosterFlavor = z.object({
  data: z.string(),
  model_class: z.string().default('Booster'),
  lgb_version: version,
});
/** A column has a plain type. A tensor's is `tensor`, and its name is no feature's. */
const columnSchema = z.object({
  name: z.union([z.string(), z.number()]).nullish(),
  type: z.string(),
  'tensor-spec': z.object({ dtype: z.string() }).optional(),
});
const descriptionSchema = z.object({
  mlflow_version: version,
  flavors: z.looseObject({
    python_function: z.object({ predict_fn: z.string().optional() }).optional(),
    xgboost: boosterFlavor.optional(),
    lightgbm: boosterFlavor.optional(),
    onnx: z.object({ data: z.string() }).optional(),
    catboost: z.object({ data: z.string() }).optional(),
    sklearn: z.object({ pickled_model: z.string() }).optional(),
  }),
  signature: z
    .object({ inputs: jsonList(columnSchema), params: jsonList(z.object({ name: z.string() })) })
    .nullish(),
  saved_input_example_info: z
    .object({ artifact_path: z.string().optional(), serving_input_path: z.string().optional() })
    .nullish(),
});
type Description = z.infer<typeof descriptionSchema>;

export interface MlflowModel {
  /** The library's own file. */
  file: SourceFile;
  /** Whether MLflow serves it through the scikit-learn wrapper, and whether that is a classifier. */
  wrapper: 'none' | 'regressor' | 'classifier';
  /** The estimator's method that MLflow calls. */
  method: 'predict' | 'predict_proba';
  columns: z.infer<typeof columnSchema>[];
  /** Rows that the model is known to take. */
  example?: SourceFile;
  warnings: string[];
}

/** MLflow keeps a copy of `MLmodel` in the model's folder `metadata`. */
export function findMlmodel(files: SourceFile[]): SourceFile | undefined {
  const all = files.filter(({ name }) => /(^|\/)MLmodel$/.test(name));
  const copies = new Set(all.map(({ name }) => name.replace(/MLmodel$/, 'metadata/MLmodel')));
  const models = all.filter(({ name }) => !copies.has(name));
  if (models.length < 2) return models.at(0);
  throw new Unprocessable(
    `There are ${models.length} MLflow models: ${quoteAll(
      models.map(({ name }) => name),
      5,
    )}. Send the folder of one.`,
  );
}

async function readDescription(mlmodel: SourceFile, limits: Limits): Promise<Description> {
  const text = (await readModelBytes(mlmodel, { ...limits, modelBytes: MAX_DESCRIPTION_BYTES })).toString();
  try {
    return descriptionSchema.parse(load(text));
  } catch (error) {
    const cause =
      error instanceof z.ZodError
        ? `at "${error.issues[0].path.join('.')}"`
        : messageOf(error).split('\n')[0];
    throw new Unprocessable(
      `${quote(mlmodel.name)} cannot be read (${cause}). Zip the folder that MLflow wrote, unchanged.`,
    );
  }
}

function methodOf({ flavors, signature }: Description): MlflowModel['method'] {
  // MLflow hands `params` to XGBoost, and to no other flavor that is read here.
  const params = (flavors.xgboost && signature?.params.map(({ name }) => name)) ?? [];
  if (params.some((name) => name !== 'validate_features')) {
    throw new Unprocessable(
      `The MLflow signature has the params ${quoteAll(params)}, which change what XGBoost answers, and which tipjar does not apply. Log the model without them.`,
    );
  }
  const method = flavors.python_function?.predict_fn ?? 'predict';
  if (method === 'predict' || method === 'predict_proba') return method;
  throw new Unprocessable(
    `MLflow serves this model's ${quote(method)}. Log it with pyfunc_predict_fn="predict" or "predict_proba".`,
  );
}

/** Finds the library's file in an MLflow model's folder. The folder's code and environment are ignored. */
export async function readMlflowFolder(
  mlmodel: SourceFile,
  files: SourceFile[],
  limits: Limits,
): Promise<MlflowModel> {
  const description = await readDescription(mlmodel, limits);
  const { flavors, signature, saved_input_example_info: example } = description;
  const booster = flavors.xgboost ?? flavors.lightgbm;
  const path = (booster ?? flavors.onnx ?? flavors.catboost)?.data ?? flavors.sklearn?.pickled_model;
  if (path === undefined) {
    throw new Unprocessable(
      `The MLflow model has the flavors ${quoteAll(Object.keys(flavors))}, which hold a pickle or code that tipjar never runs. It reads the flavors "xgboost", "lightgbm" and "onnx". Save the model as one of those.`,
    );
  }
  const nameOf = (own: string) => mlmodel.name.replace(/MLmodel$/, () => own);
  const find = (own: string | undefined) => files.find(({ name }) => own && name === nameOf(own));
  const file = find(path);
  if (!file)
    throw new Unprocessable(`The MLflow model lacks its file ${quote(nameOf(path))}. Zip its whole folder.`);
  const kind = booster?.model_class.endsWith('Classifier') ? 'classifier' : 'regressor';
  return {
    file,
    wrapper: booster?.model_class.endsWith('Booster') ? 'none' : kind,
    method: methodOf(description),
    columns: signature?.inputs ?? [],
    example: find(example?.serving_input_path) ?? find(example?.artifact_path),
    warnings: [
      ...warnIfNewer('MLflow', description.mlflow_version),
      ...warnIfNewer('LightGBM', booster?.lgb_version),
    ],
  };
}
