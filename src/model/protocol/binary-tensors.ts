import { isUtf8 } from 'node:buffer';
import type { Datatype } from './messages';

// The protocol is little-endian, like every machine that DuckDB and so tipjar runs on: bytes are viewed in place.

/** Reads on from the tensor's name. */
export class BadTensor extends Error {}

interface ViewType<View> {
  BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBufferLike, offset: number, length: number): View;
}

function view<View>(Type: ViewType<View>, bytes: Buffer, count: number): View {
  const width = Type.BYTES_PER_ELEMENT;
  if (bytes.length !== count * width) {
    throw new BadTensor(`has ${bytes.length} bytes, and its shape and datatype need ${count * width}`);
  }
  const aligned = bytes.byteOffset % width === 0 ? bytes : new Uint8Array(bytes);
  return new Type(aligned.buffer, aligned.byteOffset, count);
}

/** As float64, unless one is too large for that: then all as text, so that a long identifier keeps its digits. */
function readLongs(longs: BigInt64Array | BigUint64Array): ArrayLike<number | string> {
  const halves = new Uint32Array(longs.buffer, longs.byteOffset, 2 * longs.length);
  const signed = longs instanceof BigInt64Array;
  const values = new Float64Array(longs.length);
  for (let i = 0; i < values.length; i++) {
    const high = signed ? halves[2 * i + 1] | 0 : halves[2 * i + 1];
    values[i] = high * 2 ** 32 + halves[2 * i];
    if (Math.abs(values[i]) > Number.MAX_SAFE_INTEGER) return Array.from<bigint, string>(longs, String);
  }
  return values;
}

/** A sign, five bits of exponent and ten of fraction. */
function halfFloat(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, bits & 1023];
  const special = fraction === 0 ? Infinity : NaN;
  const finite = exponent === 0 ? fraction * 2 ** -24 : (1024 + fraction) * 2 ** (exponent - 25);
  return (bits >> 15 ? -1 : 1) * (exponent === 31 ? special : finite);
}

/** A bfloat16 is the upper half of a float32. */
function brainFloats(halves: Uint16Array): Float32Array {
  return new Float32Array(Uint32Array.from(halves, (bits) => bits << 16).buffer);
}

const RECENT_TEXTS = 1024;

/** Each text follows its four-byte length. Categories repeat, so a text seen lately is not decoded again. */
function readTexts(bytes: Buffer, count: number): string[] {
  const wrongSize = () => new BadTensor(`does not hold exactly ${count} texts, each after its 4-byte length`);
  if (4 * count > bytes.length) throw wrongSize();
  const texts = new Array<string>(count);
  const recent = new Array<{ start: number; length: number; text: string } | undefined>(
    Math.min(count, RECENT_TEXTS),
  );
  let end = 0;
  for (let i = 0; i < count; i++) {
    const start = end + 4;
    const length = start <= bytes.length ? bytes.readUInt32LE(end) : Infinity;
    end = start + length;
    if (end > bytes.length) throw wrongSize();
    let hash = 0;
    for (let at = start; at < end; at++) hash = (hash * 31 + bytes[at]) & 0xff_ffff;
    let seen = recent[hash % recent.length];
    let same = seen?.length === length;
    for (let at = 0; same && at < length; at++) same = bytes[start + at] === bytes[seen!.start + at];
    if (!same) {
      const text = bytes.toString('utf8', start, end);
      if (text.includes('\ufffd') && !isUtf8(bytes.subarray(start, end)))
        throw new BadTensor(`is not UTF-8 in row ${i}`);
      seen = recent[hash % recent.length] = { start, length, text };
    }
    texts[i] = seen!.text;
  }
  if (end !== bytes.length) throw wrongSize();
  return texts;
}

const readers: Record<Datatype, (bytes: Buffer, count: number) => ArrayLike<unknown>> = {
  BOOL: (bytes, count) => Array.from(view(Uint8Array, bytes, count), Boolean),
  UINT8: (bytes, count) => view(Uint8Array, bytes, count),
  UINT16: (bytes, count) => view(Uint16Array, bytes, count),
  UINT32: (bytes, count) => view(Uint32Array, bytes, count),
  UINT64: (bytes, count) => readLongs(view(BigUint64Array, bytes, count)),
  INT8: (bytes, count) => view(Int8Array, bytes, count),
  INT16: (bytes, count) => view(Int16Array, bytes, count),
  INT32: (bytes, count) => view(Int32Array, bytes, count),
  INT64: (bytes, count) => readLongs(view(BigInt64Array, bytes, count)),
  FP16: (bytes, count) => Float32Array.from(view(Uint16Array, bytes, count), halfFloat),
  BF16: (bytes, count) => brainFloats(view(Uint16Array, bytes, count)),
  FP32: (bytes, count) => view(Float32Array, bytes, count),
  FP64: (bytes, count) => view(Float64Array, bytes, count),
  BYTES: readTexts,
};

/** Numbers come back as a typed array, on the request's own memory where it is aligned. */
export function readTensor(datatype: Datatype, bytes: Buffer, count: number): ArrayLike<unknown> {
  return readers[datatype](bytes, count);
}

/** The kinds of tensor that a model answers with. Its only integers are classes. */
export type OutputData =
  { datatype: 'FP64' | 'INT64'; data: Float64Array } | { datatype: 'BYTES'; data: string[] };

export function writeTensor({ datatype, data }: OutputData): Buffer {
  if (datatype === 'FP64') return Buffer.from(data.buffer, data.byteOffset, data.byteLength);
  if (datatype === 'BYTES') {
    const bytes = Buffer.allocUnsafe(data.reduce((size, text) => size + 4 + Buffer.byteLength(text), 0));
    let at = 0;
    for (const text of data) {
      const length = bytes.write(text, at + 4);
      at = bytes.writeUInt32LE(length, at) + length;
    }
    return bytes;
  }
  const halves = new Uint32Array(2 * data.length);
  for (let i = 0; i < data.length; i++) halves[2 * i] = data[i];
  return Buffer.from(halves.buffer);
}
