import type { LoadedColumn } from '../inputs/column-loader';
import { emptyLike, type Column, type Feature, type Selection } from '../../ml/frame';

/** Whether the selected rows have two different values, counting missing as one. */
export function varies(values: Column, rows: Selection): boolean {
  const first = values[rows[0]];
  return rows.some((row) => values[row] !== first && !(Number.isNaN(first) && Number.isNaN(values[row])));
}

/**
 * A column as a feature whose vocabulary comes from the training rows alone. Its values are recoded so that levels
 * found only in other rows come last, past the feature's own levels: `gatherFeature` reads those as missing.
 */
export function fitFeature(
  { name, values, levels }: LoadedColumn,
  training: Selection,
): { feature: Feature; values: Column } {
  if (!levels) return { feature: { name, kind: 'number' }, values };
  const seen = new Uint8Array(levels.length);
  for (let i = 0; i < training.length; i++) {
    const code = values[training[i]];
    if (!Number.isNaN(code)) seen[code] = 1;
  }
  const feature: Feature = { name, kind: 'category', levels: levels.filter((_, code) => seen[code]) };
  if (feature.levels.length === levels.length) return { feature, values };
  let next = 0;
  const codes = levels.map((_, code) => (seen[code] ? next++ : feature.levels.length));
  const recoded = emptyLike(values);
  for (let row = 0; row < values.length; row++)
    recoded[row] = Number.isNaN(values[row]) ? NaN : codes[values[row]];
  return { feature, values: recoded };
}

/** A fitted feature's values at any rows, as the decoder would give them. */
export function gatherFeature(feature: Feature, values: Column, rows: Selection): Float64Array {
  const known = feature.kind === 'category' ? feature.levels.length : Infinity;
  const gathered = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) gathered[i] = values[rows[i]] < known ? values[rows[i]] : NaN;
  return gathered;
}
