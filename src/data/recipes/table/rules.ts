import type { RowRules } from '../../ingestion/row-rules';

/** A table's columns are whatever its file calls them, and nothing is derived. */
export const tableRules: RowRules = {
  columnName: (given) => given,
  parsers: new Map(),
  types: new Map(),
  derivations: new Map(),
};
