import type { Column, Examples, Selection } from '../frame';
import type { Tree } from '../predictor';
import { MAX_LEVELS } from './histograms/binning';

/** Fewer empty bins cost less than a copy of the column. */
const MIN_RARE_LEVELS = 128;

/** How many of the rows have each level. */
export function countLevels(column: Column, rows: Selection, levels: number): Uint32Array {
  const counts = new Uint32Array(levels);
  for (let i = 0; i < rows.length; i++) if (column[rows[i]] < levels) counts[column[rows[i]]]++;
  return counts;
}

/** Each row's place among `kept`, or NaN. */
function recode(column: Column, levels: number, kept: number[]): Column {
  const codes = new Float32Array(levels).fill(NaN);
  kept.forEach((level, code) => (codes[level] = code));
  const recoded = new Float32Array(new SharedArrayBuffer(4 * column.length));
  for (let row = 0; row < column.length; row++)
    recoded[row] = column[row] < levels ? codes[column[row]] : NaN;
  return recoded;
}

/**
 * A level with fewer than `minRows` rows in all counts as missing in every node, so it needs no bin. This gives the
 * examples without such levels, and `restore` renumbers a tree that was grown on them. No row may be drawn twice.
 */
export function withoutRareLevels(
  examples: Examples,
  rows: Selection,
  minRows: number,
): { examples: Examples; restore: (tree: Tree) => Tree } {
  const [features, columns] = [[...examples.features], [...examples.columns]];
  const keptByFeature = new Map<number, number[]>();
  examples.features.forEach((feature, i) => {
    if (feature.kind !== 'category' || feature.levels.length <= MIN_RARE_LEVELS) return;
    const counts = countLevels(columns[i], rows, Math.min(feature.levels.length, MAX_LEVELS));
    const kept = [...counts.keys()].filter((level) => counts[level] >= minRows);
    if (counts.length - kept.length < MIN_RARE_LEVELS) return;
    keptByFeature.set(i, kept);
    features[i] = { ...feature, levels: kept.map((level) => feature.levels[level]) };
    columns[i] = recode(columns[i], counts.length, kept);
  });
  const restore = (tree: Tree): Tree => ({
    ...tree,
    levels: tree.levels.map((codes, node) => {
      const kept = keptByFeature.get(tree.feature[node]);
      return codes && kept ? codes.map((code) => kept[code]) : codes;
    }),
  });
  return { examples: { ...examples, features, columns }, restore };
}
