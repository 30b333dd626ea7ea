/** The little of Protocol Buffers' wire format that reading ONNX needs. Bytes that do not follow it throw a RangeError. */

const [VARINT, FIXED_64, LENGTH_DELIMITED, FIXED_32] = [0, 1, 2, 5];

export interface Field {
  number: number;
  /** A varint's or a fixed number's own bytes, or the content of a text, a message or a packed list. */
  value: Buffer;
  /** With its tag, to be copied into another message. */
  encoded: Buffer;
}

function varintEnd(bytes: Buffer, start: number): number {
  for (let at = start; at < bytes.length && at < start + 10; at++) if (bytes[at] < 128) return at + 1;
  throw new RangeError('a number is cut off');
}

/** Exact below 2^53. */
function varintValue(bytes: Buffer, start: number, end: number): number {
  let value = 0;
  for (let at = end - 1; at >= start; at--) value = value * 128 + (bytes[at] & 127);
  return value;
}

function valueEnd(message: Buffer, type: number, at: number): number {
  if (type === FIXED_64 || type === FIXED_32) return at + (type === FIXED_64 ? 8 : 4);
  if (type !== VARINT && type !== LENGTH_DELIMITED) throw new RangeError('a field is of no known type');
  const end = varintEnd(message, at);
  return type === VARINT ? end : end + varintValue(message, at, end);
}

/** A message's fields in order, or those with some numbers. A forest has millions, so passing over one allocates nothing. */
export function fieldsOf(message: Buffer, ...wanted: number[]): Field[] {
  const fields: Field[] = [];
  for (let at = 0; at < message.length;) {
    const afterTag = varintEnd(message, at);
    const tag = varintValue(message, at, afterTag);
    // ONNX Runtime would drop a longer tag's high bits, and so read another field than this does.
    if (tag >= 2 ** 32) throw new RangeError('a field has no valid number');
    const end = valueEnd(message, tag & 7, afterTag);
    if (end > message.length) throw new RangeError('a field runs past its end');
    const number = tag >>> 3;
    if (wanted.length === 0 || wanted.includes(number)) {
      const start = (tag & 7) === LENGTH_DELIMITED ? varintEnd(message, afterTag) : afterTag;
      fields.push({ number, value: message.subarray(start, end), encoded: message.subarray(at, end) });
    }
    at = end;
  }
  return fields;
}

export const valuesOf = (message: Buffer, ...numbers: number[]): Buffer[] =>
  fieldsOf(message, ...numbers).map(({ value }) => value);

export const textsOf = (message: Buffer, number: number): string[] => valuesOf(message, number).map(String);

/** Of a field that is given twice, the last counts. */
export const textOf = (message: Buffer, number: number): string => textsOf(message, number).at(-1) ?? '';

/** A message that is given twice is the two merged. Empty if it is absent. */
export function messageAt(message: Buffer, ...path: number[]): Buffer {
  return path.reduce((outer, number) => {
    const parts = valuesOf(outer, number);
    return parts.length === 1 ? parts[0] : Buffer.concat(parts);
  }, message);
}

/** Signed 64-bit integers, packed or not. */
export function integersOf(message: Buffer, number: number): bigint[] {
  const integers: bigint[] = [];
  let [value, shift] = [0n, 0n];
  for (const byte of Buffer.concat(valuesOf(message, number))) {
    if (shift > 63n) throw new RangeError('a number is too long');
    value |= BigInt(byte & 127) << shift;
    shift += 7n;
    if (byte >= 128) continue;
    integers.push(BigInt.asIntN(64, value));
    [value, shift] = [0n, 0n];
  }
  return integers;
}
