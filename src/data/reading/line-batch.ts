import type { LineWriter } from '../tables/line-writer';
import type { ReadContext } from '../tables/raw-table';
import type { ByteFields } from '../values/byte-fields';
import type { Cell } from '../values/cell';
import type { CodedCells } from '../values/coded-cells';
import type { NormalCell } from '../values/normalize';
import { WallTimes } from '../values/wall-times';
import { CellCoder } from './cell-coder';
import {
  readsPlainNumbers,
  readsStoredTimes,
  scoringReader,
  type ScoringPlan,
  type ScoringReader,
} from './scoring-readers';

type Cells = NormalCell[] | Float64Array | WallTimes | CodedCells;

/** Rows to be scored, of which only the wanted fields have become values. */
export interface LineBatch {
  length: number;
  /** The wanted columns, ready for their parsers. */
  cells: Map<string, Cells>;
  /** Writes a row's own fields, without a line end. */
  lines: { write(row: number, writer: LineWriter): void };
}

/** Fills one wanted column of each batch. Numbers and times stay in a typed array until a cell of another kind comes. */
export class BatchColumn {
  readonly position: number;
  readonly takesNumbers: boolean;
  readonly takesTimes: boolean;
  private readonly read: ScoringReader;
  /** Of a category. */
  private coder: CellCoder | undefined;
  /** NaN is missing. */
  private numbers: Float64Array = new Float64Array();
  private cells: NormalCell[] | undefined;

  constructor(
    readonly plan: ScoringPlan,
    context: Pick<ReadContext, 'options' | 'warnings'>,
  ) {
    this.position = plan.position;
    this.takesNumbers = readsPlainNumbers(plan, context.options);
    this.takesTimes = readsStoredTimes(plan, context.options);
    this.read = scoringReader(plan, context);
  }

  /** What has been set since `start`. */
  get values(): Cells {
    return this.coder?.coded ?? this.cells ?? (this.takesTimes ? new WallTimes(this.numbers) : this.numbers);
  }

  start(rows: number): void {
    if (this.plan.type === 'category') return void (this.coder = new CellCoder(rows, this.read));
    const isTyped = this.takesNumbers || this.takesTimes;
    this.numbers = new Float64Array(isTyped ? rows : 0);
    this.cells = isTyped ? undefined : new Array<NormalCell>(rows).fill(null);
  }

  setField(row: number, fields: ByteFields, field: number): void {
    if (this.coder) return this.coder.setField(row, fields, field);
    if (this.takesNumbers) {
      const number = fields.numberOf(field);
      if (!Number.isNaN(number) || fields.starts[field] === fields.ends[field])
        return this.setNumber(row, number);
    } else if (!this.cells && !Number.isNaN((this.numbers[row] = fields.timeOf(field)))) return;
    this.setCell(row, fields.textOf(field));
  }

  /** Takes a whole batch in place of `start`. None may be infinite, and it must take such numbers or times. */
  setNumbers(numbers: Float64Array): void {
    this.numbers = numbers;
    this.cells = undefined;
  }

  setCell(row: number, written: Cell): void {
    if (this.coder) return this.coder.setCell(row, written);
    const cell = this.read(written);
    if (this.takesNumbers && typeof cell === 'number') this.setNumber(row, cell);
    else if (cell === null && !this.cells) this.numbers[row] = NaN;
    else (this.cells ??= this.cellsSoFar())[row] = cell;
  }

  private setNumber(row: number, number: number): void {
    if (this.cells) this.cells[row] = number;
    else this.numbers[row] = number;
  }

  private cellsSoFar(): NormalCell[] {
    const { values } = this;
    return Array.from(this.numbers, (number, row) => (values instanceof WallTimes ? values.at(row) : number));
  }
}

export const cellsOf = (columns: readonly BatchColumn[]): LineBatch['cells'] =>
  new Map(columns.map(({ plan, values }) => [plan.name, values]));
