import type { ByteFields } from '../values/byte-fields';
import type { Cell } from '../values/cell';
import { CodedCells } from '../values/coded-cells';
import type { NormalCell } from '../values/normalize';
import type { ScoringReader } from './scoring-readers';

/** Codes one batch of a category's cells. One that has come before costs no new string, and is not read again. */
export class CellCoder {
  readonly coded: CodedCells;
  private readonly distinct: NormalCell[] = [];
  private readonly byCell = new Map<Cell, number>();
  /** A hash table of fields, with open addressing. Each slot has a code plus one, and its field's start and length. */
  private readonly slots: Int32Array;
  private readonly shift: number;

  constructor(
    rows: number,
    private readonly read: ScoringReader,
  ) {
    this.coded = new CodedCells(new Int32Array(rows), this.distinct);
    this.shift = Math.clz32(1.5 * rows);
    this.slots = new Int32Array(3 * 2 ** (32 - this.shift));
  }

  /** All of a batch's fields must lie in the same bytes. */
  setField(row: number, fields: ByteFields, field: number): void {
    const { slots } = this;
    const { bytes } = fields;
    const from = fields.starts[field];
    const length = fields.ends[field] - from;
    let hash = 0;
    for (let i = 0; i < length; i++) hash = Math.imul(hash ^ bytes[from + i], 0x9e3779b1);
    let slot = 3 * (hash >>> this.shift);
    for (; slots[slot] > 0; slot = slot + 3 < slots.length ? slot + 3 : 0) {
      if (slots[slot + 2] !== length) continue;
      let same = 0;
      while (same < length && bytes[slots[slot + 1] + same] === bytes[from + same]) same++;
      if (same === length) break;
    }
    if (slots[slot] === 0) {
      // Not `textOf`: the decoder remembers this text, and a slice would keep all that it was cut from.
      slots[slot] = this.distinct.push(this.read(bytes.toString('utf8', from, from + length)));
      slots[slot + 1] = from;
      slots[slot + 2] = length;
    }
    this.coded.codes[row] = slots[slot] - 1;
  }

  setCell(row: number, cell: Cell): void {
    let code = this.byCell.get(cell);
    if (code === undefined) this.byCell.set(cell, (code = this.distinct.push(this.read(cell)) - 1));
    this.coded.codes[row] = code;
  }
}
