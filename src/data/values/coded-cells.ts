/** A column as the place of each row's cell among the column's different cells. */
export class CodedCells {
  constructor(
    readonly codes: Int32Array,
    readonly distinct: readonly unknown[],
  ) {}

  at(row: number): unknown {
    return this.distinct[this.codes[row]];
  }
}
