import { optionNormalizer } from '../data/values/normalize';
import { hasValueOptions, type ValueOptions } from '../data/values/value-options';
import type { RowSource } from './row-source';

/** JSON rows under a request's own `missing`, `decimal`, `dateOrder` and `epoch`, which come before the model's. */
export function withReadOptions(rows: RowSource, options: ValueOptions): RowSource {
  if (!hasValueOptions(options)) return rows;
  return {
    ...rows,
    bind(decoder) {
      const read = rows.bind(decoder);
      const normalizers = decoder.columns.map((column) => optionNormalizer(column, options)!);
      return (row, cells) => {
        read(row, cells);
        cells.forEach((cell, slot) => {
          if (typeof cell === 'string' || typeof cell === 'number') cells[slot] = normalizers[slot](cell);
        });
      };
    },
  };
}
