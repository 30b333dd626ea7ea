import type { Params } from '../ml/algorithm';
import type { ModelFile } from './model-file';

/** What a request can tell of an XGBoost, LightGBM or ONNX model that its file does not. */
export interface ImportOptions {
  /** The features' names, in the model's order. */
  features?: string[];
  /** Pairs of a feature and its categories, in the order of their codes. */
  categories?: [string, string[]][];
  /** The classes' names, in the order of their codes. */
  classes?: string[];
  target?: string;
  /** Values that the library was told are missing, which its file does not keep. */
  missing?: string[];
  iterations?: 'best' | 'all';
  /** Which of an ONNX model's outputs to serve. */
  output?: string;
}

export interface ImportedModel {
  model: ModelFile;
  /** What it was fitted with, as far as its files tell. */
  params: Params;
  warnings: string[];
}
