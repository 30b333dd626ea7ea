/** The little of Protocol Buffers' wire format that writing ONNX needs. Each function gives one encoded field. */

const VARINT = 0;
const LENGTH_DELIMITED = 2;

/** Of whole numbers from 0 to 2^32 - 1, which take up to five bytes each. */
function varints(values: readonly number[]): Buffer {
  const bytes = Buffer.allocUnsafe(5 * values.length);
  let at = 0;
  for (let i = 0; i < values.length; i++) {
    let rest = values[i];
    if (rest !== rest >>> 0) throw new RangeError(`${rest} is not a whole number of 32 bits.`);
    for (; rest > 127; rest >>>= 7) bytes[at++] = (rest & 127) | 128;
    bytes[at++] = rest;
  }
  return bytes.subarray(0, at);
}

export function integerField(field: number, value: number): Buffer {
  return varints([field * 8 + VARINT, value]);
}

export function messageField(field: number, parts: readonly Uint8Array[]): Buffer {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  return Buffer.concat([varints([field * 8 + LENGTH_DELIMITED, length]), ...parts]);
}

export function textField(field: number, text: string): Buffer {
  return messageField(field, [Buffer.from(text)]);
}

export function textsField(field: number, texts: readonly string[]): Buffer {
  // Joined as Latin-1 strings, which is far quicker than copying a small buffer for each node of a forest.
  const encoded = new Map(
    [...new Set(texts)].map((text) => [text, textField(field, text).toString('latin1')]),
  );
  return Buffer.from(texts.map((text) => encoded.get(text)).join(''), 'latin1');
}

export function integersField(field: number, values: readonly number[]): Buffer {
  return messageField(field, [varints(values)]);
}

export function doublesField(field: number, values: readonly number[]): Buffer {
  return messageField(field, [new Uint8Array(new Float64Array(values).buffer)]);
}
