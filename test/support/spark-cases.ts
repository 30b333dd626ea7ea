import type { Row } from '../../src/model/row-source';
import type { Outputs } from './outputs';

/** What test/interop/save_pipelines.py writes beside its zips. A case has outputs for the first of the rows. */
export interface SparkExpectations {
  sparkVersion: string;
  rows: Row[];
  cases: Record<string, Outputs>;
}

export const sparkCases = [
  ...['linear-one-hot', 'linear-steps', 'logistic-binarized-label', 'logistic-multinomial'],
  ...[
    'tree-classifier',
    'tree-regressor-scaled',
    'forest-classifier',
    'forest-regressor-scaled-then-indexed',
  ],
  ...['boosted-classifier', 'boosted-regressor-binarized', 'formula-linear', 'formula-forest'],
  ...['multiclass-tree', 'multiclass-forest', 'multiclass-logistic'],
  ...['cross-validator', 'validation-split'],
];
