import { formatDateTime } from './datetimes';

/** A column of times with no offset, kept as their seconds. NaN is missing. */
export class WallTimes {
  constructor(readonly seconds: Float64Array) {}

  /** The cell as the file has it. */
  at(row: number): string | null {
    return Number.isNaN(this.seconds[row]) ? null : formatDateTime(this.seconds[row]);
  }
}
