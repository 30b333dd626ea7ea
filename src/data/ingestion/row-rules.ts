import type { ColumnType, Parser, Value } from '../values/cell';

/** A column that can be computed from others, which may be derived in their turn. */
export interface Derivation {
  from: string[];
  /** Whether the computed value replaces one that the row also gives. Otherwise it only fills a gap. */
  wins: boolean;
  /** Called with the parsed values of `from`, none of them null. */
  compute(inputs: NonNullable<Value>[]): Value;
}

/**
 * What a recipe says about one row at prediction time. Row rules are plain TypeScript that loads no DuckDB,
 * so that a model can be scored inside another program.
 */
export interface RowRules {
  /** The recipe's name for a column that a caller or a file names in its own way; else the name as given. */
  columnName(given: string): string;
  /** Columns with spellings of their own, and the inputs of derivations. Other features are parsed by kind. */
  parsers: ReadonlyMap<string, Parser>;
  /** The type of every column that the recipe knows, for the reader of files. */
  types: ReadonlyMap<string, ColumnType>;
  /** The units in which the recipe holds some of its columns. */
  units?: ReadonlyMap<string, string>;
  /** Times of day that some files give as hours. */
  mayBeHours?: ReadonlySet<string>;
  derivations: ReadonlyMap<string, Derivation>;
}
