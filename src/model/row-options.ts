import { missingCodesOf, type ReadOptions } from '../data/tables/read-options';
import { type Normalizer, normalizerFor } from '../data/values/normalize';
import type { InputColumn } from './input-reader';
import type { RowSource } from './row-source';

function optionNormalizer({ type, notation }: InputColumn, options: ReadOptions): Normalizer {
  const missing = [...missingCodesOf(options), ...(notation?.missing ?? [])];
  if (type === 'category') return normalizerFor(type, { missing });
  const { decimal = notation?.decimal, dateOrder = notation?.dateOrder, epoch = notation?.epoch } = options;
  const normalize = normalizerFor(type, { ...notation, missing, decimal, dateOrder, epoch });
  // The decoder would read `1.250` again by the model's own mark.
  const settlesPoint = type === 'number' && decimal === 'point' && notation?.decimal === 'comma';
  return (cell) => {
    const normal = normalize(cell);
    return settlesPoint && typeof normal === 'string' && /^\s*[+-]?\d+\.\d+\s*$/.test(normal)
      ? Number(normal)
      : normal;
  };
}

/** JSON rows under a request's own `missing`, `decimal`, `dateOrder` and `epoch`, which come before the model's. */
export function withReadOptions(rows: RowSource, options: ReadOptions): RowSource {
  if (!options.missing && !options.decimal && !options.dateOrder && !options.epoch) return rows;
  return {
    ...rows,
    bind(decoder) {
      const read = rows.bind(decoder);
      const normalizers = decoder.columns.map((column) => optionNormalizer(column, options));
      return (row, cells) => {
        read(row, cells);
        cells.forEach((cell, slot) => {
          if (typeof cell === 'string' || typeof cell === 'number') cells[slot] = normalizers[slot](cell);
        });
      };
    },
  };
}
