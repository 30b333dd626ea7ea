import { findCopies, firstEqualRows, type Copies } from '../../ml/diagnostics/copies';
import type { Column } from '../../ml/frame';
import type { LoadedColumn } from '../inputs/column-loader';
import type { SplitRows } from './split-rows';

/** From this share of the rows on, copies get a warning. */
const NOTABLE_SHARE = 0.01;
/** From this share on, they would decide the test figures, so they are kept on one side of the split. */
const DECISIVE_SHARE = 0.1;
const MAX_ROWS_TO_COMPARE = 5_000_000;

/** For each row, the first with the same value. A row without a value is a group of its own. */
export function groupsOf({ values }: LoadedColumn): Uint32Array {
  const firsts = firstEqualRows([values]);
  for (let row = 0; row < firsts.length; row++) if (Number.isNaN(values[row])) firsts[row] = row;
  return firsts;
}

/** Rows that agree in the features may differ in the dataset's other columns, which are loaded only if it matters. */
export async function findCopiedRows(
  features: Column[],
  labels: Column,
  loadOthers: (() => Promise<Column[]>) | undefined,
): Promise<Copies | undefined> {
  if (labels.length > MAX_ROWS_TO_COMPARE) return undefined;
  const copies = findCopies(features, labels, loadOthers ? DECISIVE_SHARE : NOTABLE_SHARE);
  return copies && loadOthers
    ? findCopies([...features, ...(await loadOthers())], labels, NOTABLE_SHARE)
    : copies;
}

export const areDecisive = ({ count, firsts }: Copies): boolean => count >= DECISIVE_SHARE * firsts.length;

export function copyWarnings({ count, firsts }: Copies, { training, test }: SplitRows): string[] {
  const trained = new Uint8Array(firsts.length);
  for (const row of training) trained[firsts[row]] = 1;
  const seen = test.reduce((sum, row) => sum + trained[firsts[row]], 0);
  const offer = 'If other rows belong together too, name their column in "split.groupBy".';
  if (seen > 0) {
    return [
      `${seen} of the ${test.length} test rows are duplicates of training rows, so the test figures may flatter the model. Remove the duplicates, or keep rows together with "split.groupBy".`,
    ];
  }
  if (!areDecisive({ count, firsts })) return [];
  return [
    `${count} of the ${firsts.length} rows are duplicates of others. Each stays on the same side of the split as its original, so that no test row was trained on. ${offer}`,
  ];
}
