import { InvalidInput, type FieldError } from '../common/errors';
import { type WarningCause, WarningCounter, type WarningGroup } from './warning-groups';

export interface Warning {
  row?: number;
  field?: string;
  message: string;
}

/** Hears what is wrong with rows. A warning's row is scored; an error's row is not. */
export interface Notes {
  warn(row: number, field: string, message: string, cause: WarningCause, value?: string): void;
  fail(row: number, field: string, message: string): void;
}

export const silentNotes: Notes = { warn: () => undefined, fail: () => undefined };

const MAX_NOTES = 100;

/** Keeps the first notes of a request and counts the rest, so that an answer stays small. */
export class RequestNotes implements Notes {
  warningCount = 0;
  private errorCount = 0;
  private counter?: WarningCounter;
  private readonly kept: Warning[] = [];
  private readonly errors: Required<FieldError>[] = [];

  constructor(private readonly maxWarnings = MAX_NOTES) {}

  warn(row: number, field: string, message: string, cause: WarningCause, value?: string): void {
    (this.counter ??= new WarningCounter()).add(row, field, cause, value);
    if (this.warningCount++ < this.maxWarnings) this.kept.push({ row, field, message });
  }

  fail(row: number, field: string, message: string): void {
    if (this.errorCount++ < MAX_NOTES) this.errors.push({ row, field, message });
  }

  warnings(notices: readonly string[] = []): Warning[] {
    const warnings = notices.length ? [...notices.map((message) => ({ message })), ...this.kept] : this.kept;
    const more = this.warningCount - this.kept.length;
    return more > 0 ? [...warnings, { message: `${more} more warnings are not shown.` }] : warnings;
  }

  /** Every warning about a row, by field and cause. Undefined if there is none. */
  warningGroups(): WarningGroup[] | undefined {
    return this.counter?.groups();
  }

  /** What is wrong with the first row that failed. */
  describeFailure(): string {
    const { row } = this.errors[0];
    const first = this.errors.filter((error) => error.row === row);
    const more = this.errorCount - first.length;
    const detail = `Row ${row}: ${first.map(({ message }) => message).join(' ')}`;
    return more > 0 ? `${detail} Later rows have ${more} more faults.` : detail;
  }

  throwIfFailed(): void {
    if (this.errorCount > 0) throw new InvalidInput(this.describeFailure(), this.errors);
  }
}
