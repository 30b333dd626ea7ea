/** Up to this many bytes, a loop is quicker than a call into the runtime. */
const MAX_LOOPED_BYTES = 256;

/** Up to this size and with this many decimals, the digits of a number fit a small integer and are its shortest. */
const [MAX_SHORT_NUMBER, DECIMALS] = [2e5, 4];
const SCALE = 10 ** DECIMALS;
const [MINUS, POINT, ZERO] = Buffer.from('-.0');

/** Collects bytes in one growing buffer, without the strings that joining text would make. */
export class ByteWriter {
  private buffer: Buffer;
  /** Its first `length` bytes are what was written. It is replaced as the buffer grows. */
  view: DataView;
  length = 0;

  constructor(expectedBytes: number) {
    this.buffer = Buffer.allocUnsafeSlow(expectedBytes);
    this.view = new DataView(this.buffer.buffer);
  }

  /** What was written. Nothing else shares its memory, so it can be handed to another thread. */
  get bytes(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  addByte(byte: number): void {
    const at = this.take(1);
    this.buffer[at] = byte;
  }

  addBytes(source: DataView, from: number, to: number): void {
    let at = this.take(to - from);
    const { view } = this;
    if (to - from > MAX_LOOPED_BYTES)
      return this.buffer.set(new Uint8Array(source.buffer, source.byteOffset + from, to - from), at);
    for (; from + 4 <= to; from += 4, at += 4) view.setInt32(at, source.getInt32(from, true), true);
    while (from < to) view.setUint8(at++, source.getUint8(from++));
  }

  /** As JavaScript writes it. */
  addNumber(number: number): void {
    const size = Math.abs(number);
    const scaled = Math.round(size * SCALE);
    if (size < MAX_SHORT_NUMBER && scaled / SCALE === size) {
      if (number < 0) this.addByte(MINUS);
      return this.addScaled(scaled | 0);
    }
    const text = `${number}`;
    const at = this.take(text.length);
    const { buffer } = this;
    for (let i = 0; i < text.length; i++) buffer[at + i] = text.charCodeAt(i);
  }

  /** In UTF-8. */
  addText(text: string): void {
    const at = this.take(3 * text.length);
    const { buffer } = this;
    let i = 0;
    for (let code; i < text.length && (code = text.charCodeAt(i)) < 0x80; i++) buffer[at + i] = code;
    this.length = at + (i === text.length ? i : buffer.write(text, at));
  }

  /** Writes `scaled / SCALE`. */
  private addScaled(scaled: number): void {
    let decimals = DECIMALS;
    for (; decimals > 0 && scaled % 10 === 0; decimals--) scaled = (scaled / 10) | 0;
    let digits = 1;
    for (let rest = scaled; rest > 9; rest = (rest / 10) | 0) digits++;
    digits = Math.max(digits, decimals + 1);
    this.take(decimals > 0 ? digits + 1 : digits);
    const { buffer } = this;
    for (let i = 1, at = this.length; i <= digits; i++, scaled = (scaled / 10) | 0) {
      buffer[--at] = ZERO + (scaled % 10);
      if (i === decimals) buffer[--at] = POINT;
    }
  }

  /** Makes room, and gives where it starts. */
  private take(bytes: number): number {
    const at = this.length;
    this.length += bytes;
    if (this.length > this.buffer.length) {
      const larger = Buffer.allocUnsafeSlow(2 * this.length);
      this.buffer.copy(larger, 0, 0, at);
      this.buffer = larger;
      this.view = new DataView(larger.buffer);
    }
    return at;
  }
}
