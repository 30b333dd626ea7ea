import { isBlank } from '../tables/raw-table';
import type { Cell } from '../values/cell';
import { isMissingQuantity } from '../values/missing';
import { type DecimalMark, readAmount } from '../values/numbers';

/** How a number stands to the numbers above it. */
export type Relation = 'sum' | 'mean' | 'within' | 'outside';

const integer = /^-?\d+$/;

function numberOf(cell: Cell, mark: DecimalMark): number {
  if (typeof cell !== 'string') return typeof cell === 'number' ? cell : NaN;
  return integer.test(cell) ? Number(cell) : (readAmount(cell.trim(), mark, 'any')?.value ?? NaN);
}

const decimalsOf = (value: number): number => String(value).split('.')[1]?.length ?? 0;

/** A column's numbers under one decimal mark. */
class Sum {
  count = 0;
  nonZero = 0;
  total = 0;
  private min = Infinity;
  private max = -Infinity;
  private decimals = 0;

  constructor(readonly mark: DecimalMark) {}

  add(value: number): void {
    if (!Number.isFinite(value)) return;
    this.count++;
    if (value !== 0) this.nonZero++;
    this.total += value;
    this.min = Math.min(this.min, value);
    this.max = Math.max(this.max, value);
    if (value % 1) this.decimals = Math.max(this.decimals, decimalsOf(value));
  }

  /** A spreadsheet adds its values and then rounds them all, so each may be off by half of its last digit. */
  relationOf(value: number): Relation {
    const { total, count } = this;
    const halfDigit = 0.5 * 10 ** -Math.min(this.decimals, 9);
    const slack = Math.min(halfDigit * (count + 1), 1e-3 * Math.abs(total)) + 1e-12 * Math.abs(total);
    if (this.nonZero > 1 && total !== 0 && Math.abs(value - total) <= slack) return 'sum';
    const meanSlack = Math.min(10 ** -decimalsOf(value), 0.01 * Math.abs(value)) + 1e-9;
    if (this.min < this.max && Math.abs(value - total / count) <= meanSlack) return 'mean';
    return value >= this.min && value <= this.max ? 'within' : 'outside';
  }
}

/** Three words, a label with a colon, or the mark of a footnote. */
export const isProse = (text: string): boolean =>
  /\p{L}.*:|\p{L}\S*\s+\S+\s+\S*\p{L}|^[*†©#(].*\p{L}/u.test(text);

/** What one column of a table has held so far. */
export class ColumnTotals {
  blanks = 0;
  values = 0;
  proseValues = 0;
  private readonly sums = [new Sum('point'), new Sum('comma')];

  add(cell: Cell | undefined): void {
    if (cell === undefined || isBlank(cell) || isMissingQuantity(String(cell).trim()))
      return void this.blanks++;
    this.values++;
    for (const sum of this.sums) sum.add(numberOf(cell, sum.mark));
    if (typeof cell === 'string' && cell.length > 4 && isProse(cell.slice(0, 200))) this.proseValues++;
  }

  get isNumeric(): boolean {
    return this.likelySums[0].count > this.values / 2;
  }

  /** How many of its numbers are not zero. */
  get addends(): number {
    return this.likelySums[0].nonZero;
  }

  /** Undefined if the cell or the column holds no number. */
  relationOf(cell: Cell): Relation | undefined {
    const found = this.readings(cell).map(([sum, value]) => sum.relationOf(value));
    return (['sum', 'mean', 'within', 'outside'] as const).find((relation) => found.includes(relation));
  }

  /** Whether the cell is as far from zero as all the numbers together. Undefined as for `relationOf`. */
  reachesSum(cell: Cell): boolean | undefined {
    const readings = this.readings(cell).filter(([sum]) => sum.total !== 0);
    return readings.length > 0
      ? readings.some(([sum, value]) => Math.abs(value) >= Math.abs(sum.total))
      : undefined;
  }

  private readings(cell: Cell): (readonly [Sum, number])[] {
    const all = this.isNumeric ? this.likelySums.map((sum) => [sum, numberOf(cell, sum.mark)] as const) : [];
    return all.filter(([, value]) => Number.isFinite(value));
  }

  /** Those under whose mark most values can be read. */
  private get likelySums(): Sum[] {
    return this.sums.filter(({ count }) => this.sums.every((other) => count >= other.count));
  }
}
