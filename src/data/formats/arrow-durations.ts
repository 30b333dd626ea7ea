/** The tag of `Duration` in the union `Type` of Arrow's Schema.fbs, and its `TimeUnit`s in order. */
const DURATION = 18;
const timeUnits = ['s', 'ms', 'us', 'ns'];
const DEFAULT_UNIT = 1;

/** A table of a FlatBuffer. Reading past the end throws a `RangeError`. */
class FlatTable {
  constructor(
    private readonly bytes: Buffer,
    private readonly start: number,
  ) {}

  byte(field: number, fallback: number): number {
    const at = this.positionOf(field);
    return at ? this.bytes.readUInt8(at) : fallback;
  }

  table(field: number): FlatTable {
    return new FlatTable(this.bytes, this.follow(this.positionOf(field)));
  }

  tables(field: number): FlatTable[] {
    const vector = this.follow(this.positionOf(field));
    const length = Math.min(this.bytes.readUInt32LE(vector), this.bytes.length / 4);
    return Array.from({ length }, (_, i) => new FlatTable(this.bytes, this.follow(vector + 4 + 4 * i)));
  }

  private follow(at: number): number {
    return at + this.bytes.readUInt32LE(at);
  }

  /** 0 if the field is left out. */
  private positionOf(field: number): number {
    const vtable = this.start - this.bytes.readInt32LE(this.start);
    const entry = 4 + 2 * field;
    const offset = entry < this.bytes.readUInt16LE(vtable) ? this.bytes.readUInt16LE(vtable + entry) : 0;
    return offset && this.start + offset;
  }
}

/**
 * Parquet has no type for a duration, so pandas, Polars and Arrow store plain integers and name their unit in the
 * metadata `ARROW:schema`. Gives those units by the columns' places, and none if the metadata cannot be read.
 */
export function durationUnits(base64Schema: string): Map<number, string> {
  const framed = Buffer.from(base64Schema, 'base64');
  try {
    // The message follows its length and, since Arrow 0.15, a marker.
    const bytes = framed.subarray(framed.readInt32LE(0) === -1 ? 8 : 4);
    const fields = new FlatTable(bytes, bytes.readUInt32LE(0)).table(2).tables(1);
    return new Map(
      fields.flatMap((field, position): [number, string][] =>
        field.byte(2, 0) === DURATION
          ? [[position, timeUnits[field.table(3).byte(0, DEFAULT_UNIT) & 3]]]
          : [],
      ),
    );
  } catch (error) {
    if (error instanceof RangeError) return new Map();
    throw error;
  }
}
