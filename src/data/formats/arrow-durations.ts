import { tableFromIPC, Type } from '@uwdata/flechette';

/** Arrow's `TimeUnit`s, in order. */
const timeUnits = ['s', 'ms', 'us', 'ns'];

/**
 * Parquet has no type for a duration, so pandas, Polars and Arrow store plain integers and name their unit in the
 * metadata `ARROW:schema`. Gives those units by the columns' places, and none if the metadata cannot be read.
 */
export function durationUnits(base64Schema: string): Map<number, string> {
  try {
    const { fields } = tableFromIPC(new Uint8Array(Buffer.from(base64Schema, 'base64'))).schema;
    return new Map(
      fields.flatMap(({ type }, position) =>
        type.typeId === Type.Duration ? [[position, timeUnits[type.unit]]] : [],
      ),
    );
  } catch {
    return new Map();
  }
}
