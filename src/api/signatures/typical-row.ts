import type { ColumnProfile } from '../../data/ingestion/summary';
import type { Distribution } from '../../model/drift';
import type { StoredVersion } from '../../registry/models/version';

export type TypicalRow = Record<string, number | string | null>;

type Input = StoredVersion['inputs'][number];
type Histogram = Distribution['features'][number];

function medianOf({ edges, shares }: Histogram): number | undefined {
  const half = (1 - shares[edges.length + 1]) / 2;
  let below = 0;
  return edges.find((_, bin) => (below += shares[bin]) >= half - 1e-9);
}

function typicalValue(input: Input, histogram?: Histogram, column?: ColumnProfile): TypicalRow[string] {
  const missingShare = histogram?.shares.at(-1) ?? 0;
  if (missingShare > 0.5) return null;
  if (input.kind === 'category') return histogram?.levels?.[0] ?? input.levels?.[0] ?? null;
  // The histogram of a text is that of its lengths.
  if (input.format === 'text') return column?.top?.[0]?.value ?? null;
  const median = histogram && medianOf(histogram);
  if (median === undefined) return null;
  return input.format === 'datetime'
    ? new Date(median * 1000).toISOString().slice(0, 19).replace('T', ' ')
    : median;
}

/** Each input's median or commonest value among the training rows. `columns` are those of the version's dataset. */
export function typicalRowOf({ inputs, distribution }: StoredVersion, columns: ColumnProfile[]): TypicalRow {
  const columnsByName = new Map(columns.map((column) => [column.name, column]));
  return Object.fromEntries(
    inputs.map((input, i) => [
      input.name,
      typicalValue(input, distribution?.features[i], columnsByName.get(input.name)),
    ]),
  );
}
