/** Up to this many bytes, a loop is quicker than a call into the runtime. */
const MAX_LOOPED_BYTES = 256;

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

  addNumber(number: number): void {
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
