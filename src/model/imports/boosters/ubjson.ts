import { damaged } from './booster';

const MAX_DEPTH = 32;

/** By its marker: a number's width, and how to read it. UBJSON is big-endian. */
const numberTypes: Partial<Record<string, [number, (bytes: Buffer, at: number) => number]>> = {
  i: [1, (bytes, at) => bytes.readInt8(at)],
  U: [1, (bytes, at) => bytes.readUInt8(at)],
  I: [2, (bytes, at) => bytes.readInt16BE(at)],
  l: [4, (bytes, at) => bytes.readInt32BE(at)],
  L: [8, (bytes, at) => Number(bytes.readBigInt64BE(at))],
  d: [4, (bytes, at) => bytes.readFloatBE(at)],
  D: [8, (bytes, at) => bytes.readDoubleBE(at)],
};
const constants = new Map<string, unknown>(Object.entries({ Z: null, T: true, F: false }));

/** Reads the part of Universal Binary JSON that XGBoost writes. No length is believed beyond the bytes that are left. */
class UbjsonReader {
  private at = 0;

  constructor(private readonly bytes: Buffer) {}

  value(depth: number, marker = this.marker()): unknown {
    if (depth > MAX_DEPTH) throw damaged('xgboost', `it is nested more than ${MAX_DEPTH} levels deep`);
    if (marker === '{') return this.object(depth);
    if (marker === '[') return this.array(depth);
    if (marker === 'S') return this.text();
    return constants.has(marker) ? constants.get(marker) : this.number(marker);
  }

  private object(depth: number): unknown {
    const entries: [string, unknown][] = [];
    while (!this.skips('}')) entries.push([this.text(), this.value(depth + 1)]);
    return Object.fromEntries(entries);
  }

  private array(depth: number): unknown[] {
    const type = this.skips('$') ? this.marker() : undefined;
    const count = this.skips('#') ? this.length() : undefined;
    const items: unknown[] = [];
    while (count === undefined ? !this.skips(']') : items.length < count) {
      items.push(type ? this.number(type) : this.value(depth + 1));
    }
    return items;
  }

  private text(): string {
    const length = this.length();
    return this.bytes.toString('utf8', this.advance(length), this.at);
  }

  private length(): number {
    const length = this.number(this.marker());
    if (Number.isInteger(length) && length >= 0 && length <= this.bytes.length - this.at) return length;
    throw damaged('xgboost', `the length before byte ${this.at} runs past its end`);
  }

  private number(marker: string): number {
    const type = numberTypes[marker];
    if (!type) throw damaged('xgboost', `byte ${this.at - 1} is no UBJSON`);
    return type[1](this.bytes, this.advance(type[0]));
  }

  private marker(): string {
    return String.fromCharCode(this.bytes[this.advance(1)]);
  }

  private skips(marker: string): boolean {
    const isNext = this.bytes[this.at] === marker.charCodeAt(0);
    if (isNext) this.at++;
    return isNext;
  }

  /** Gives the position that it started from. */
  private advance(count: number): number {
    if (this.at + count > this.bytes.length) throw damaged('xgboost', 'it ends too soon');
    return (this.at += count) - count;
  }
}

/** An object whose first key follows its length. In JSON a quote or a space would stand there. */
export const isUbjson = (bytes: Buffer): boolean =>
  /^\{[iUIlL][\0-\x20]/.test(bytes.toString('latin1', 0, 3));

export const parseUbjson = (bytes: Buffer): unknown => new UbjsonReader(bytes).value(0);
