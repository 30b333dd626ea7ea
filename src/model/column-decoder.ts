import type { Derivation } from '../data/ingestion/row-rules';
import type { Value } from '../data/values/cell';
import { LARGEST_NUMBER, type Decoder } from './decoder';
import { BadInput, inputReader, takesNumbersAsTheyAre, type InputReader } from './input-reader';

/** By slot: the cells of each input that was sent. */
export type CellColumns = readonly (ArrayLike<unknown> | undefined)[];

/** What it holds for an irregular row means nothing. */
type Values = ArrayLike<Value>;

const MAX_REMEMBERED_CELLS = 4096;
const MAX_REMEMBERED_LENGTH = 64;

/**
 * Decodes a column at a time, for the rows of which there is nothing to say. It marks every other row as irregular, and
 * leaves it to the decoder, so that warnings and errors have one source.
 */
export class ColumnDecoder {
  /** By slot: the values of the last batch, for each input that a feature needed. */
  resolved: (Values | undefined)[] = [];
  private readonly readers: InputReader[];
  /** By slot: what the cells of a category have been read as. */
  private readonly remembered: (Map<string, Value> | undefined)[];
  private irregular = new Uint8Array();
  private hasWarned = false;

  constructor(private readonly decoder: Decoder) {
    this.readers = decoder.columns.map((column) => inputReader(column, () => (this.hasWarned = true)));
    this.remembered = decoder.columns.map(({ type }) => (type === 'category' ? new Map() : undefined));
  }

  /** Fills a column for each feature, and gives a 1 for each irregular row. */
  decode(cells: CellColumns, length: number, columns: Float64Array[]): Uint8Array {
    const irregular = (this.irregular = new Uint8Array(length));
    this.resolved = [];
    for (let slot = 0; slot < this.decoder.features.length; slot++) {
      const values = this.resolve(slot, cells);
      if (!values) return irregular.fill(1);
      if (this.decoder.levels[slot]) this.encodeLevels(slot, values, columns[slot]);
      else this.encodeNumbers(slot, values, columns[slot]);
    }
    return irregular;
  }

  private encodeLevels(slot: number, values: Values, column: Float64Array): void {
    const levels = this.decoder.levels[slot]!;
    const isText = this.decoder.features[slot].format === 'text';
    for (let row = 0; row < column.length; row++) {
      const value = values[row];
      const code = levels.get(typeof value === 'string' ? value : String(value));
      column[row] = code ?? NaN;
      if (code === undefined && !isText) this.irregular[row] = 1;
    }
  }

  private encodeNumbers(slot: number, values: Values, column: Float64Array): void {
    const isText = this.decoder.features[slot].format === 'text';
    if (values instanceof Float64Array && !isText) column.set(values.subarray(0, column.length));
    else
      for (let row = 0; row < column.length; row++)
        column[row] = isText ? String(values[row]).length : Number(values[row]);
    for (let row = 0; row < column.length; row++)
      if (!(Math.abs(column[row]) <= LARGEST_NUMBER)) this.irregular[row] = 1;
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
    const { irregular } = this;
    const values = new Array<Value>(irregular.length).fill(null);
    const inputs = new Array<NonNullable<Value>>(columns.length).fill('');
    for (let row = 0; row < irregular.length; row++) {
      if (irregular[row]) continue;
      for (let i = 0; i < columns.length; i++) inputs[i] = columns[i][row]!;
      if ((values[row] = derivation.compute(inputs)) === null) irregular[row] = 1;
    }
    return values;
  }

  private read(slot: number, cells: ArrayLike<unknown>): Values {
    const { irregular } = this;
    if (cells instanceof Float64Array && takesNumbersAsTheyAre(this.decoder.columns[slot])) {
      for (let row = 0; row < irregular.length; row++) if (!Number.isFinite(cells[row])) irregular[row] = 1;
      return cells;
    }
    const remembered = this.remembered[slot];
    const values = new Array<Value>(irregular.length).fill(null);
    for (let row = 0; row < irregular.length; row++) {
      if (irregular[row]) continue;
      const cell = cells[row];
      const mayRecur = remembered && typeof cell === 'string' && cell.length <= MAX_REMEMBERED_LENGTH;
      let value = mayRecur ? remembered.get(cell) : undefined;
      if (value === undefined) {
        value = this.readQuietly(slot, cell);
        if (mayRecur && remembered.size < MAX_REMEMBERED_CELLS) remembered.set(cell, value);
      }
      if ((values[row] = value) === null) irregular[row] = 1;
    }
    return values;
  }

  /** Null for a cell that is missing, bad or worth a warning. */
  private readQuietly(slot: number, cell: unknown): Value {
    this.hasWarned = false;
    try {
      const value = this.readers[slot](cell) ?? null;
      return (this.hasWarned as boolean) ? null : value;
    } catch (error) {
      if (error instanceof BadInput) return null;
      throw error;
    }
  }
}
