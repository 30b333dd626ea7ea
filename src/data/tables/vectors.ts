import type { DataChunk, Vector as RawVector } from '@duckdb/node-bindings';
import { TooLarge } from '../../common/errors';
import { byteClasses, ByteFields } from '../values/byte-fields';
import type { Cell } from '../values/cell';
import { WallTimes } from '../values/wall-times';
import { loadBindings } from './database';

/** The SQL types in which columns are fetched. */
export type VectorType = 'DOUBLE' | 'BOOLEAN' | 'VARCHAR';

/** One column of a chunk of rows, copied out of DuckDB. It holds either numbers, with a boolean as 0 or 1, or texts. */
export interface Vector {
  type: VectorType;
  isNull: Uint8Array;
  /** NaN where it is null, too. */
  numbers: Float64Array | undefined;
  texts: ByteFields | undefined;
  /** Of a column of times: where this is not NaN, it stands for the row's text, which then counts as null. */
  seconds?: Float64Array;
}

/** As `duckdb_string_t` in DuckDB's C interface: a length, and then the text if it fits, or else its start and address. */
const [STRING_WORDS, ADDRESS_WORD, MAX_INLINE_BYTES] = [4, 2, 12];
/** Parquet puts a length between texts. So short a gap cannot hold a page that is not there. */
const MAX_GAP_BYTES = 8;
const MAX_TEXT_BYTES = 2 ** 31 - 1;
const classes = byteClasses();

/** Gives texts that are not inline. A call into DuckDB costs more than a row's scoring, so neighbours share one. */
class LongTexts {
  bytes: Uint8Array = new Uint8Array();
  private start = 0;
  private readonly bindings = loadBindings();
  /** By address, since the rows of a dictionary's value all point at it. */
  private readonly fetched = new Map<number, Uint8Array>();

  constructor(
    private readonly words: Uint32Array,
    private readonly sizes: Uint32Array,
  ) {}

  /** Where the row's text starts in `bytes`. */
  find(row: number): number {
    const address = this.addressOf(row);
    if (address < this.start || address + this.sizes[row] > this.start + this.bytes.length) {
      const known = this.fetched.get(address);
      this.bytes = known && known.length >= this.sizes[row] ? known : this.fetch(row);
      this.start = address;
    }
    return address - this.start;
  }

  /** Some processors keep a tag in the highest bits. */
  private addressOf(row: number): number {
    const at = STRING_WORDS * row + ADDRESS_WORD;
    return (this.words[at + 1] & 0xfffff) * 2 ** 32 + this.words[at];
  }

  private fetch(first: number): Uint8Array {
    const { words, sizes } = this;
    const start = this.addressOf(first);
    let end = start + sizes[first];
    for (let row = first + 1; row < sizes.length; row++) {
      if (sizes[row] <= MAX_INLINE_BYTES) continue;
      const gap = this.addressOf(row) - end;
      if (gap < 0 || gap > MAX_GAP_BYTES) break;
      end += gap + sizes[row];
    }
    const pointer = words.byteOffset + 4 * (STRING_WORDS * first + ADDRESS_WORD);
    const bytes = this.bindings.get_data_from_pointer(words.buffer as ArrayBuffer, pointer, end - start);
    this.fetched.set(start, bytes);
    return bytes;
  }
}

function readTexts(data: Uint8Array, isNull: Uint8Array): ByteFields {
  const { length } = isNull;
  const words = new Uint32Array(data.buffer, data.byteOffset, STRING_WORDS * length);
  const sizes = new Uint32Array(length);
  let total = 0;
  for (let row = 0; row < length; row++) total += sizes[row] = isNull[row] ? 0 : words[STRING_WORDS * row];
  if (total > MAX_TEXT_BYTES)
    throw new TooLarge(`${length} rows hold over 2 GiB of text in one column. Leave it out.`);
  const long = new LongTexts(words, sizes);
  const texts = new ByteFields(Buffer.allocUnsafe(total), length);
  const { bytes, starts, ends, kinds } = texts;
  for (let row = 0, at = 0; row < length; row++) {
    const isInline = sizes[row] <= MAX_INLINE_BYTES;
    let from = isInline ? 4 * (STRING_WORDS * row + 1) : long.find(row);
    const source = isInline ? data : long.bytes;
    let kind = 0;
    starts[row] = at;
    for (const end = at + sizes[row]; at < end; at++) kind |= classes[(bytes[at] = source[from++])];
    ends[row] = at;
    kinds[row] = kind;
  }
  return texts;
}

function readVector(vector: RawVector, type: VectorType, length: number): Vector {
  const bindings = loadBindings();
  const isNull = new Uint8Array(length);
  const valid = bindings.vector_get_validity(vector, 8 * Math.ceil(length / 64)) as Uint8Array | null;
  for (let row = 0; valid && row < length; row++) isNull[row] = ~(valid[row >> 3] >> (row & 7)) & 1;
  const data = bindings.vector_get_data(vector, length * { DOUBLE: 8, BOOLEAN: 1, VARCHAR: 16 }[type]);
  if (type === 'VARCHAR') return { type, isNull, numbers: undefined, texts: readTexts(data, isNull) };
  const values = type === 'DOUBLE' ? new Float64Array(data.buffer, data.byteOffset, length) : data;
  const numbers = new Float64Array(values);
  for (let row = 0; valid && row < length; row++) if (isNull[row]) numbers[row] = NaN;
  return { type, isNull, numbers, texts: undefined };
}

/** The chunk's columns, which must have these types. */
export function readVectors(chunk: DataChunk, types: readonly VectorType[]): Vector[] {
  const bindings = loadBindings();
  const length = bindings.data_chunk_get_size(chunk);
  return types.map((type, column) => readVector(bindings.data_chunk_get_vector(chunk, column), type, length));
}

export function cellOf({ type, isNull, numbers, texts, seconds }: Vector, row: number): Cell {
  if (isNull[row]) return seconds ? new WallTimes(seconds).at(row) : null;
  if (texts) return texts.textOf(row);
  return type === 'BOOLEAN' ? numbers![row] !== 0 : numbers![row];
}
