import type { Dataset } from '../../registry/datasets/dataset';
import type { ModelVersion } from '../../registry/models/version';

type Value = string | number | null;

function typicalValue(input: ModelVersion['inputs'][number], column?: Dataset['columns'][number]): Value {
  if (column?.type === 'datetime') return column.latest ?? null;
  if (input.kind === 'category' || column?.mean === undefined) {
    const commonest = column?.top?.[0]?.value;
    return commonest ?? input.levels?.[0] ?? null;
  }
  const { min = 0, max = 0, mean } = column;
  return Number.isInteger(min) && Number.isInteger(max) ? Math.round(mean) : Number(mean.toPrecision(4));
}

/** A row that the version can score: each number's mean, and each category's commonest value. */
export function exampleRow({ inputs }: ModelVersion, { columns }: Dataset): Record<string, Value> {
  const byName = new Map(columns.map((column) => [column.name, column]));
  return Object.fromEntries(inputs.map((input) => [input.name, typicalValue(input, byName.get(input.name))]));
}
