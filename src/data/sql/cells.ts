import {
  DuckDBDecimalValue,
  DuckDBIntervalValue,
  DuckDBStructType,
  DuckDBStructValue,
  type DuckDBType,
  DuckDBTypeId,
  type DuckDBValue,
  type DuckDBValueConverter,
  type Json,
  JsonDuckDBValueConverter,
} from '@duckdb/node-api';

/** A decimal of this many digits comes back from a double as it was written. */
const EXACT_DIGITS = 15;

/** The shortest decimal that is the same 32-bit float: 0.1, not 0.10000000149011612. */
function shortestFloat(value: number): number {
  for (let digits = 1; ; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
}

const convert: DuckDBValueConverter<Json> = (value, type) => {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (value instanceof DuckDBDecimalValue && value.width <= EXACT_DIGITS) return Number(String(value));
  if (value instanceof DuckDBIntervalValue) return String(value);
  if (value instanceof DuckDBStructValue && type instanceof DuckDBStructType) {
    const entries = Object.entries(value.entries);
    return Object.fromEntries(
      entries.map(([name, entry]) => [name, jsonCell(entry, type.typeForEntry(name))]),
    );
  }
  if (type.typeId === DuckDBTypeId.FLOAT && Number.isFinite(value)) return shortestFloat(value as number);
  return JsonDuckDBValueConverter(value, type, convert);
};

/** A JSON number where any reader gets the same value back; otherwise the exact text. */
export function jsonCell(value: DuckDBValue, type: DuckDBType): Json {
  return convert(value, type, convert);
}
