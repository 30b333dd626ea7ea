import type { Derivation } from '../data/ingestion/row-rules';
import type { Value } from '../data/values/cell';
import { CodedCells } from '../data/values/coded-cells';
import { WallTimes } from '../data/values/wall-times';
import { type Decoder } from './decoder';
import {
  BadInput,
  inputReader,
  LARGEST_NUMBER,
  takesNumbersAsTheyAre,
  takesTimesAsTheyAre,
  type InputColumn,
  type InputReader,
} from './input-reader';

export type CellColumn = ArrayLike<unknown> | WallTimes | CodedCells;

/** By slot: the cells of each input that was sent. */
export type CellColumns = readonly (CellColumn | undefined)[];

export const cellAt = (column: CellColumn | undefined, row: number): unknown =>
  column instanceof WallTimes || column instanceof CodedCells ? column.at(row) : column?.[row];

/** A missing value is null, or NaN in a typed array. */
type Values = ArrayLike<Value>;

const MAX_REMEMBERED_CELLS = 4096;
const MAX_REMEMBERED_LENGTH = 64;

/** What a row still needs of the decoder: to hear of a feature that is missing or an unseen level, or to be decoded whole. */
export const HAS_UNKNOWNS = 1;
export const IRREGULAR = 2;

/** The cells themselves, if they need no parsing. */
function asNumbers(cells: CellColumn, column: InputColumn): Float64Array | undefined {
  if (cells instanceof WallTimes) return takesTimesAsTheyAre(column) ? cells.seconds : undefined;
  return cells instanceof Float64Array && takesNumbersAsTheyAre(column) ? cells : undefined;
}

/** Decodes a column at a time. It leaves all that there is to say to the decoder, so that warnings and errors have one source. */
export class ColumnDecoder {
  private resolved: (Values | undefined)[] = [];
  /** By slot, of a column that came coded: its codes, and what each stands for. */
  private coded: ({ codes: Int32Array; values: (Value | undefined)[] } | undefined)[] = [];
  private readonly readers: InputReader[];
  /** By slot: what the cells of a category have been read as. */
  private readonly remembered: (Map<string, Value> | undefined)[];
  private needs = new Uint8Array();
  private hasWarned = false;

  constructor(private readonly decoder: Decoder) {
    this.readers = decoder.columns.map((column) => inputReader(column, () => (this.hasWarned = true)));
    this.remembered = decoder.columns.map(({ type }) => (type === 'category' ? new Map() : undefined));
  }

  /** Fills a column for each feature, and gives what each row still needs, as bits. */
  decode(cells: CellColumns, length: number, columns: Float64Array[]): Uint8Array {
    const needs = (this.needs = new Uint8Array(length));
    this.resolved = [];
    this.coded = [];
    for (let slot = 0; slot < this.decoder.features.length; slot++) {
      const values = this.resolve(slot, cells);
      if (!values) return needs.fill(IRREGULAR);
      if (this.decoder.levels[slot]) this.encodeLevels(slot, columns[slot]);
      else this.encodeNumbers(slot, values, columns[slot]);
    }
    return needs;
  }

  /** Of the last batch, for an input that a feature needed. It means nothing for an irregular row. */
  valueAt(slot: number, row: number): Value {
    const value = this.resolved[slot]![row];
    return Number.isNaN(value) ? null : value;
  }

  private encodeLevels(slot: number, column: Float64Array): void {
    const levels = this.decoder.levels[slot]!;
    const codeOf = (value: Value | undefined = null): number =>
      value === null ? NaN : (levels.get(typeof value === 'string' ? value : String(value)) ?? NaN);
    const coded = this.coded[slot];
    if (coded) {
      const [{ codes }, known] = [coded, Float64Array.from(coded.values, codeOf)];
      for (let row = 0; row < column.length; row++) column[row] = known[codes[row]];
    } else for (let row = 0; row < column.length; row++) column[row] = codeOf(this.valueAt(slot, row));
    for (let row = 0; row < column.length; row++)
      if (Number.isNaN(column[row])) this.needs[row] |= HAS_UNKNOWNS;
  }

  private encodeNumbers(slot: number, values: Values, column: Float64Array): void {
    const isText = this.decoder.features[slot].format === 'text';
    if (values instanceof Float64Array && !isText) column.set(values.subarray(0, column.length));
    else
      for (let row = 0; row < column.length; row++) {
        const value = this.valueAt(slot, row);
        column[row] = value === null ? NaN : isText ? String(value).length : Number(value);
      }
    for (let row = 0; row < column.length; row++) {
      if (Math.abs(column[row]) <= LARGEST_NUMBER) continue;
      this.needs[row] |= this.valueAt(slot, row) === null ? HAS_UNKNOWNS : IRREGULAR;
    }
  }

  private resolve(slot: number, cells: CellColumns): Values | undefined {
    if (this.resolved[slot]) return this.resolved[slot];
    const { derivation, sources } = this.decoder.inputs[slot];
    const own = cells[slot];
    const derived =
      derivation && (derivation.wins || !own) ? this.derive(derivation, sources, cells) : undefined;
    return (this.resolved[slot] = derived ?? (own && this.read(slot, own)));
  }

  private derive(derivation: Derivation, sources: number[], cells: CellColumns): Values | undefined {
    const columns = sources.map((source) => this.resolve(source, cells));
    if (!columns.every((column) => column !== undefined)) return undefined;
    const { needs } = this;
    const values = new Array<Value>(needs.length).fill(null);
    const inputs = new Array<NonNullable<Value>>(columns.length).fill('');
    for (let row = 0; row < needs.length; row++) {
      for (let i = 0; i < columns.length; i++) {
        const input = columns[i][row];
        if (input === null || Number.isNaN(input)) needs[row] |= IRREGULAR;
        else inputs[i] = input;
      }
      if (needs[row] & IRREGULAR) continue;
      if ((values[row] = derivation.compute(inputs)) === null) needs[row] |= IRREGULAR;
    }
    return values;
  }

  private read(slot: number, cells: CellColumn): Values {
    const { needs } = this;
    // A gap in an input that can be derived may yet be filled.
    const gapNeeds = this.decoder.inputs[slot].derivation ? IRREGULAR : 0;
    const numbers = asNumbers(cells, this.decoder.columns[slot]);
    if (numbers) {
      for (let row = 0; row < needs.length; row++)
        if (!Number.isFinite(numbers[row])) needs[row] |= Number.isNaN(numbers[row]) ? gapNeeds : IRREGULAR;
      return numbers;
    }
    const coded = (this.coded[slot] =
      cells instanceof CodedCells
        ? { codes: cells.codes, values: cells.distinct.map((cell) => this.readCell(slot, cell)) }
        : undefined);
    const values = new Array<Value>(needs.length).fill(null);
    for (let row = 0; row < needs.length; row++) {
      if (needs[row] & IRREGULAR) continue;
      const value = coded ? coded.values[coded.codes[row]] : this.readCell(slot, cellAt(cells, row));
      if (value === undefined) needs[row] |= IRREGULAR;
      else if (value === null) needs[row] |= gapNeeds;
      else values[row] = value;
    }
    return values;
  }

  private readCell(slot: number, cell: unknown): Value | undefined {
    const remembered = this.remembered[slot];
    if (!remembered || typeof cell !== 'string' || cell.length > MAX_REMEMBERED_LENGTH)
      return this.readQuietly(slot, cell);
    let value = remembered.get(cell);
    if (value === undefined) {
      value = this.readQuietly(slot, cell);
      if (value !== undefined && remembered.size < MAX_REMEMBERED_CELLS) remembered.set(cell, value);
    }
    return value;
  }

  /** Undefined for a cell that was not sent, is bad or is worth a warning. */
  private readQuietly(slot: number, cell: unknown): Value | undefined {
    this.hasWarned = false;
    try {
      const value = this.readers[slot](cell);
      return (this.hasWarned as boolean) ? undefined : value;
    } catch (error) {
      if (error instanceof BadInput) return undefined;
      throw error;
    }
  }
}
