import type { NormalCell } from '../values/normalize';
import type { ScoringReader } from './scoring-readers';

const SLOT_BITS = 10;

/** Reads ASCII fields that tend to recur. One that came lately costs no new string, and is not read again. */
export class RecentFields {
  private readonly texts = new Array<string | undefined>(2 ** SLOT_BITS).fill(undefined);
  private readonly cells = new Array<NormalCell>(2 ** SLOT_BITS).fill(null);

  constructor(private readonly reader: ScoringReader) {}

  read(bytes: Buffer, from: number, to: number): NormalCell {
    let hash = 0;
    for (let at = from; at < to; at++) hash = Math.imul(hash ^ bytes[at], 0x9e3779b1);
    const slot = hash >>> (32 - SLOT_BITS);
    const known = this.texts[slot];
    if (known?.length === to - from) {
      let i = 0;
      while (i < known.length && known.charCodeAt(i) === bytes[from + i]) i++;
      if (i === known.length) return this.cells[slot];
    }
    // A slice of the range's text would keep all of that text alive.
    const text = (this.texts[slot] = bytes.toString('latin1', from, to));
    return (this.cells[slot] = this.reader(text));
  }
}
