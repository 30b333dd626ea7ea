import type { DeclaredTypes } from '../tables/declared-types';
import type { ReadLimits, ReadOptions } from '../tables/read-options';
import type { SourceFile } from '../tables/source-file';
import type { DerivedColumn } from './derived-column';
import type { Ingestion } from './ingestion';
import type { ColumnProfile, DatasetSummary } from './summary';

export interface IngestRequest {
  files: SourceFile[];
  options: ReadOptions;
  /** Types that overrule what the columns' values suggest. */
  types?: DeclaredTypes;
  /** Whether to apply the recipe's cleaning rules. */
  clean: boolean;
  /** The Parquet file to write. Its rows keep the order of the input. */
  output: string;
  /** A folder for unpacked and spilled data, which the caller removes. */
  scratch: string;
  threads: number;
  limits: ReadLimits;
  onProgress?: (fraction: number, message: string) => void;
  /** Hears, once the rows are stored, the options that every file was read by. */
  onRead?: (options: ReadOptions) => void;
}

export interface DefaultFeatures {
  features: string[];
  /** Times and texts, which a training uses where it can, and which a row may leave out at prediction. */
  optional?: string[];
  leftOut?: { name: string; reason: string }[];
  warnings: string[];
}

/** The columns of one table under a recipe's names, and how its file wrote them. */
export interface Header {
  names: string[];
  written: string[];
}

/** `missing` is empty for files that suit a recipe. Otherwise they nearly do, and lack those columns. */
export interface RecipeMatch {
  missing: string[];
}

/** What a kind of data means: how to ingest it and what to train on. Its row rules are in `rules.ts`. */
export interface Recipe {
  name: string;
  ingest(request: IngestRequest): Promise<DatasetSummary>;
  /** The same within a run that has begun, and may have opened the files already. */
  store: (ingestion: Ingestion, request: IngestRequest) => Promise<Omit<DatasetSummary, 'warnings'>>;
  /** Undefined for files that are nothing like this recipe's. `isKnown`: their rows come from one of its datasets. */
  match?: (headers: Header[], isKnown?: boolean) => RecipeMatch | undefined;
  /** Whether it leaves out a column of this name. */
  ignores?: (column: string) => boolean;
  /** The columns that it computes, in order. */
  derived?: ReadonlyMap<string, DerivedColumn>;
  /** The features to use when a training names none, with a warning for each one left out. */
  defaultFeatures(dataset: DatasetSummary, target: string): DefaultFeatures;
  /** Whether it knows nothing of its columns, so that a training looks at their values to see what they are. */
  infersColumns?: boolean;
  /** Whether a column is a category even if it holds numbers, as a rate code does. */
  isCategory(column: ColumnProfile): boolean;
  /** Whether a column gives the target away, and so is refused as a feature. */
  leaks(column: string, target: string): boolean;
  /** Columns of numbers that are classes when they are the target. */
  classTargets?: readonly string[];
  /** The name of a date that a dataset may hold only as a year, a month and a day, and the names of those. */
  date?: { name: string; parts: string[] };
  /** A category that predicts the target nearly alone. Evaluations show it as the figure to beat. */
  baseline?: string;
  /** The rows on which evaluations are repeated, by the name that they take under `metrics`. */
  segment?: { name: 'cardOnly'; column: string; value: string };
}
