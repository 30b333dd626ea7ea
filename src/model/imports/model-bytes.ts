import { readFile, stat } from 'node:fs/promises';
import { quote, TooLarge, Unprocessable } from '../../common/errors';
import { parseJson, parseRowsJson } from '../../common/json';
import type { Limits } from '../../common/settings';
import type { SourceFile } from '../../data/tables/source-file';
import type { Booster } from './boosters/booster';
import { isLightgbm, readLightgbm } from './boosters/lightgbm';
import { isUbjson, parseUbjson } from './boosters/ubjson';
import { isXgboost, readXgboost } from './boosters/xgboost';
import type { ImportOptions } from '../imported-model';
import { conversions } from './conversions';

const HEAD_BYTES = 1024;
const WHAT_TO_SEND =
  "Send tipjar's JSON export, the file from save_model, an ONNX file, or a zip of an MLflow model or a saved Spark PipelineModel.";

/** By how they start: files that hold a model, but not one that can be read exactly and without running it. */
const refusals: [RegExp, string, string?][] = [
  [
    // eslint-disable-next-line no-control-regex
    /^\x80\p{Cc}|^x[\x01\x5e\x9c\xda]|^c(copy_reg|xgboost|lightgbm)/u,
    'a pickle or a joblib file, which can run any code, so tipjar never opens one',
    conversions.pickle,
  ],
  [
    /^CBM1|^\s*\{\s*"(features_info|ctr_data|model_info|oblivious_trees)"/,
    'a model of CatBoost, which tipjar serves as ONNX',
    conversions.catboost,
  ],
  [
    /^binf|^CONFIG-offset:|^[^]{4}[^]{2}\0\0[^]{0,200}\0(reg|binary|multi|count|rank):/,
    "in XGBoost's old binary format",
  ],
  [
    /^\s*(booster\[0\]:|\[\s*\{\s*"nodeid")/,
    "the output of XGBoost's dump_model, which leaves out the base score and the objective",
  ],
  [/^\s*\{\s*"name"\s*:\s*"tree"/, "the output of LightGBM's dump_model"],
];

export async function readModelBytes({ path, name }: SourceFile, limits: Limits): Promise<Buffer> {
  if ((await stat(path)).size <= limits.modelBytes) return readFile(path);
  throw new TooLarge(
    `${quote(name)} is larger than a model may be: ${limits.modelBytes} bytes (TIPJAR_MAX_MODEL).`,
  );
}

/** Recognises a model's file by its content. Gives a booster, or else JSON that may be a model of tipjar's. */
export function recognise(
  name: string,
  bytes: Buffer,
  options: ImportOptions,
  limits: Limits,
): { booster: Booster } | { json: unknown } {
  const reading = {
    maxFeatures: limits.columns,
    allIterations: options.iterations === 'all',
  };
  const head = bytes.toString('utf8', 0, HEAD_BYTES);
  if (isLightgbm(head)) return { booster: readLightgbm(bytes.toString(), reading) };
  if (isUbjson(bytes)) return { booster: readXgboost(parseUbjson(bytes), reading) };
  const refusal = refusals.find(([start]) => start.test(bytes.toString('latin1', 0, HEAD_BYTES)));
  if (refusal)
    throw new Unprocessable(`${quote(name)} is ${refusal[1]}. ${refusal[2] ?? conversions.booster}`);
  if (!/^\s*\{/.test(head)) {
    throw new Unprocessable(
      `${quote(name)} is neither a JSON object nor a zip, nor a model of XGBoost, LightGBM or ONNX. ${WHAT_TO_SEND}`,
    );
  }
  // XGBoost writes NaN, and tipjar's own numbers may have any number of digits.
  const json = (/^\s*\{\s*"learner"/.test(head) ? parseRowsJson : parseJson)(bytes, limits);
  if (isXgboost(json)) return { booster: readXgboost(json, reading) };
  if (Object.hasOwn(json as object, 'format')) return { json };
  throw new Unprocessable(
    `${quote(name)} is JSON, but not a valid tipjar model or one of XGBoost. ${WHAT_TO_SEND}`,
  );
}
