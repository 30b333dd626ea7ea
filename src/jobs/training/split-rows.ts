import { hash } from 'node:crypto';
import { Unprocessable } from '../../common/errors';
import type { Column, Selection } from '../../ml/frame';
import { deriveSeed, uniformAt } from '../../ml/random';
import type { Split } from './training-request';
import type { TrainingPlan } from './training-plan';

const DEFAULT_TEST_FRACTION = 0.25;
const [UNUSED, TRAINING, TEST] = [0, 1, 2];

export interface SplitRows {
  training: Selection;
  test: Selection;
  warnings: string[];
}

/** The split with its defaults made explicit. */
export function effectiveSplit(split: Split): Split {
  return split.column === undefined
    ? { ...split, testFraction: split.testFraction ?? DEFAULT_TEST_FRACTION }
    : split;
}

const isAlwaysAboveZero = ({ columns }: TrainingPlan['dataset'], name: string): boolean =>
  columns.some((column) => column.name === name && column.missing === 0 && column.min! > 0);

/** Names the test rows and their labels. */
export function testSetOf(
  { dataset, target, split, exposure, time }: TrainingPlan,
  keepsCopiesTogether: boolean,
): string {
  const { seed, sampleFraction, testFraction, column, testFrom, groupBy } = effectiveSplit(split);
  const random = column === undefined || sampleFraction < 1;
  const parts = [
    dataset.digest,
    target.column.name,
    target.task,
    target.classes,
    random && seed,
    sampleFraction,
    testFraction,
    column,
    testFrom,
    ...(groupBy !== undefined || keepsCopiesTogether ? [groupBy ?? null] : []),
    ...(exposure === undefined || isAlwaysAboveZero(dataset, exposure) ? [] : [{ exposure }]),
    ...(time
      ? [{ time: time.column, horizon: split.testFraction === undefined ? time.horizon : undefined }]
      : []),
  ];
  return hash('sha256', JSON.stringify(parts)).slice(0, 16);
}

/**
 * A row's side depends only on the seed and its place in the dataset, so every model of a dataset meets the same
 * test rows. `splitBy` holds the split's column, where it has one. With `groups`, a row goes where the first of its group does.
 */
export function splitRows(
  split: Split,
  labels: Column,
  splitBy: Column | undefined,
  groups?: Uint32Array,
): SplitRows {
  const { seed, sampleFraction, testFraction = 0, testFrom = 0 } = effectiveSplit(split);
  const boundary = typeof testFrom === 'string' ? Date.parse(testFrom) / 1000 : testFrom;
  const [sampleSeed, testSeed] = [deriveSeed(seed, 0x5a), deriveSeed(seed, 0x7e)];
  let unusable = 0;
  const sideOf = (row: number): number => {
    if (sampleFraction < 1 && uniformAt(sampleSeed, row) >= sampleFraction) return UNUSED;
    if (Number.isNaN(labels[row]) || (splitBy && Number.isNaN(splitBy[row]))) {
      unusable++;
      return UNUSED;
    }
    return (
      splitBy ? splitBy[row] >= boundary : uniformAt(testSeed, groups ? groups[row] : row) < testFraction
    )
      ? TEST
      : TRAINING;
  };
  const sides = new Uint8Array(labels.length);
  const counts = [0, 0, 0];
  for (let row = 0; row < sides.length; row++) counts[(sides[row] = sideOf(row))]++;

  const select = (side: number): Selection => {
    const rows = new Uint32Array(new SharedArrayBuffer(4 * counts[side]));
    for (let row = 0, next = 0; row < sides.length; row++) if (sides[row] === side) rows[next++] = row;
    return rows;
  };
  if (splitBy?.every(Number.isNaN)) {
    throw new Unprocessable(
      `"${split.column}" holds no number or time to split by. Choose another "split.column".`,
    );
  }
  if (counts[TRAINING] < 2 || (splitBy && counts[TEST] === 0)) {
    const remedy = splitBy
      ? `Choose a "testFrom" within the range of "${split.column}"`
      : 'Use more rows, or a smaller "testFraction"';
    throw new Unprocessable(
      `The split leaves ${counts[TRAINING]} rows to train on and ${counts[TEST]} to test on. ${remedy}.`,
    );
  }
  const warnings = [];
  if (unusable > 0)
    warnings.push(
      `${unusable} rows are left out because the target${splitBy ? " or the split's column" : ''} is missing.`,
    );
  if (testFraction > 0 && counts[TEST] === 0)
    warnings.push('The dataset is too small to leave a test row, so there are no metrics.');
  return { training: select(TRAINING), test: select(TEST), warnings };
}
