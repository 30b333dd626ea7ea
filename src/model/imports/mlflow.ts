import { load } from 'js-yaml';
import { z } from 'zod';
import { messageOf, quote, quoteAll, Unprocessable } from '../../common/errors';
import type { Limits } from '../../common/settings';
import type { SourceFile } from '../../data/tables/source-file';
import type { Booster } from './boosters/booster';
import { readModelBytes, SAVE_NATIVELY } from './model-bytes';

const MAX_DESCRIPTION_BYTES = 2 ** 22;

const flavorSchema = z.object({ data: z.string(), model_class: z.string().default('Booster') });
const descriptionSchema = z.object({
  flavors: z.looseObject({ xgboost: flavorSchema.optional(), lightgbm: flavorSchema.optional() }),
  signature: z.object({ inputs: z.string().nullish() }).nullish(),
});
/** A column has a plain type. A tensor's is `tensor`, and its name is no feature's. */
const columnsSchema = z.array(
  z.object({ name: z.union([z.string(), z.number()]).nullish(), type: z.string() }),
);
type Columns = z.infer<typeof columnsSchema>;

export interface MlflowModel {
  /** The library's own file. */
  file: SourceFile;
  /** Whether MLflow serves it through the scikit-learn wrapper, and whether that is a classifier. */
  wrapper: 'none' | 'regressor' | 'classifier';
  columns: Columns;
}

/** The `MLmodel` nearest the top. MLflow keeps a copy of it in the folder `metadata`. */
export function findMlmodel(files: SourceFile[]): SourceFile | undefined {
  return files
    .filter(({ name }) => /(^|\/)MLmodel$/.test(name))
    .sort((a, b) => a.name.length - b.name.length)
    .at(0);
}

/** Finds the XGBoost or LightGBM file in an MLflow model's folder. The folder's code and environment are ignored. */
export async function readMlflowFolder(
  mlmodel: SourceFile,
  files: SourceFile[],
  limits: Limits,
): Promise<MlflowModel> {
  const text = (await readModelBytes(mlmodel, { ...limits, modelBytes: MAX_DESCRIPTION_BYTES })).toString();
  let description: z.infer<typeof descriptionSchema>;
  let columns: Columns;
  try {
    description = descriptionSchema.parse(load(text));
    columns = columnsSchema.parse(JSON.parse(description.signature?.inputs ?? '[]'));
  } catch (error) {
    const cause =
      error instanceof z.ZodError
        ? `at "${error.issues[0].path.join('.')}"`
        : messageOf(error).split('\n')[0];
    throw new Unprocessable(
      `${quote(mlmodel.name)} cannot be read (${cause}). Zip the folder that MLflow wrote, unchanged.`,
    );
  }
  const flavor = description.flavors.xgboost ?? description.flavors.lightgbm;
  if (!flavor) {
    throw new Unprocessable(
      `The MLflow model has the flavors ${quoteAll(Object.keys(description.flavors))}, which hold a pickle or code that tipjar never runs. It reads the flavors "xgboost" and "lightgbm". ${SAVE_NATIVELY}`,
    );
  }
  const wanted = mlmodel.name.replace(/MLmodel$/, () => flavor.data);
  const file = files.find(({ name }) => name === wanted);
  if (!file)
    throw new Unprocessable(`The MLflow model lacks its file ${quote(wanted)}. Zip its whole folder.`);
  const kind = flavor.model_class.endsWith('Classifier') ? 'classifier' : 'regressor';
  return { file, wrapper: flavor.model_class.endsWith('Booster') ? 'none' : kind, columns };
}

/** The booster with the signature's columns: matched by name if the booster has the same ones, and else in order. */
export function withSignature(booster: Booster, { columns, wrapper }: MlflowModel): Booster {
  const served = { ...booster, predictsClasses: booster.predictsClasses || wrapper === 'classifier' };
  const named = columns.filter(({ name, type }) => typeof name === 'string' && type !== 'tensor');
  if (named.length === 0) return served;
  const byName = new Map(named.map((column) => [String(column.name).replaceAll(' ', '_'), column]));
  const matched = booster.inputs.map(({ name }) => byName.get(name?.replaceAll(' ', '_') ?? ''));
  const inOrder = matched.includes(undefined) ? named : (matched as Columns);
  if (inOrder.length !== booster.inputs.length) {
    throw new Unprocessable(
      `The MLflow signature has ${named.length} columns, and its model ${booster.inputs.length} features. Log the model with the signature of its own input.`,
    );
  }
  const inputs = booster.inputs.map((input, i) => ({
    ...input,
    name: String(inOrder[i].name),
    isBoolean: inOrder[i].type === 'boolean' || input.isBoolean,
  }));
  return { ...served, inputs };
}
