import type { Dataset } from '../../registry/datasets/dataset';
import type { ModelVersion } from '../../registry/models/version';
import { formatNumber, section, table } from '../output/text';

const MAX_FEATURES = 5;

/**
 * How far each feature can move a linear model's score, largest first. Coefficients are on their features' own scales,
 * so they cannot be ranked as they are.
 */
function scoreRanges({ coefficients = [] }: ModelVersion, { columns }: Dataset): [string, number][] {
  const ranges = new Map<string, number>();
  const levelBounds = new Map<string, number[]>();
  const widths = new Map(columns.map(({ name, min = 0, max = 0 }) => [name, max - min]));
  for (const { feature, level, class: className, coefficient } of coefficients) {
    let range = Math.abs(coefficient) * (widths.get(feature) ?? 0);
    if (level !== undefined) {
      const key = JSON.stringify([feature, className]);
      const seen = [...(levelBounds.get(key) ?? []), coefficient];
      const [low, high] = [Math.min(...seen), Math.max(...seen)];
      levelBounds.set(key, [low, high]);
      range = high - low;
    }
    ranges.set(feature, Math.max(range, ranges.get(feature) ?? 0));
  }
  return [...ranges].filter(([, range]) => range > 0).sort((a, b) => b[1] - a[1]);
}

export function featureLines(version: ModelVersion, dataset: Dataset): string[] {
  const { importances } = version;
  const rows = importances
    ? importances.map(({ feature, importance }) => [feature, `${(100 * importance).toFixed(1)}%`])
    : scoreRanges(version, dataset).map(([feature, range]) => [feature, formatNumber(range)]);
  return section(
    importances ? 'Main features' : 'Main features, by how far each can move the score',
    table(rows.slice(0, MAX_FEATURES), '  '),
  );
}
