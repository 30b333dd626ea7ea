import type { LineWriter } from '../tables/line-writer';
import type { ReadContext } from '../tables/raw-table';
import type { ByteFields } from '../values/byte-fields';
import type { Cell } from '../values/cell';
import type { NormalCell } from '../values/normalize';
import { WallTimes } from '../values/wall-times';
import { RecentFields } from './recent-fields';
import {
  readsPlainNumbers,
  readsStoredTimes,
  scoringReader,
  type ScoringPlan,
  type ScoringReader,
} from './scoring-readers';

/** Rows to be scored, of which only the wanted fields have become values. */
export interface LineBatch {
  length: number;
  /** The wanted columns, ready for their parsers. */
  cells: Map<string, NormalCell[] | Float64Array | WallTimes>;
  /** Writes a row's own fields, without a line end. */
  lines: { write(row: number, writer: LineWriter): void };
}

/** Fills one wanted column of each batch. Numbers and times stay in a typed array until a cell of another kind comes. */
export class BatchColumn {
  readonly position: number;
  readonly takesNumbers: boolean;
  private readonly takesTimes: boolean;
  private readonly read: ScoringReader;
  private readonly recent: RecentFields | undefined;
  /** NaN is missing. */
  private numbers = new Float64Array();
  private cells: NormalCell[] | undefined;

  constructor(
    readonly plan: ScoringPlan,
    context: Pick<ReadContext, 'options' | 'warnings'>,
  ) {
    this.position = plan.position;
    this.takesNumbers = readsPlainNumbers(plan, context.options);
    this.takesTimes = readsStoredTimes(plan, context.options);
    this.read = scoringReader(plan, context);
    this.recent = plan.type === 'category' ? new RecentFields(this.read) : undefined;
  }

  /** What has been set since `start`. */
  get values(): NormalCell[] | Float64Array | WallTimes {
    return this.cells ?? (this.takesTimes ? new WallTimes(this.numbers) : this.numbers);
  }

  start(rows: number): void {
    const isTyped = this.takesNumbers || this.takesTimes;
    this.numbers = new Float64Array(isTyped ? rows : 0);
    this.cells = isTyped ? undefined : new Array<NormalCell>(rows).fill(null);
  }

  setField(row: number, fields: ByteFields, field: number): void {
    const from = fields.starts[field];
    const to = fields.ends[field];
    if (this.takesNumbers) {
      const number = fields.numberOf(field);
      if (!Number.isNaN(number) || from === to) return this.setNumber(row, number);
    } else if (!this.cells) {
      if (!Number.isNaN((this.numbers[row] = fields.timeOf(field)))) return;
    } else if (this.recent && fields.isAscii(field)) {
      this.cells[row] = this.recent.read(fields.bytes, from, to);
      return;
    }
    this.setCell(row, fields.textOf(field));
  }

  /** Only if it `takesNumbers`, and the number is not infinite. */
  setNumber(row: number, number: number): void {
    if (this.cells) this.cells[row] = number;
    else this.numbers[row] = number;
  }

  setCell(row: number, written: Cell): void {
    const cell = this.read(written);
    if (this.takesNumbers && typeof cell === 'number') this.setNumber(row, cell);
    else if (cell === null && !this.cells) this.numbers[row] = NaN;
    else (this.cells ??= this.cellsSoFar())[row] = cell;
  }

  private cellsSoFar(): NormalCell[] {
    const { values } = this;
    return Array.from(this.numbers, (number, row) => (values instanceof WallTimes ? values.at(row) : number));
  }
}

export const cellsOf = (columns: readonly BatchColumn[]): LineBatch['cells'] =>
  new Map(columns.map(({ plan, values }) => [plan.name, values]));
